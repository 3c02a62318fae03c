#include "control/osc/osc_server.hpp"

#include <poll.h>
#include <pthread.h>

#include <algorithm>
#include <array>
#include <system_error>
#include <utility>

#include "control/osc/dispatch.hpp"
#include "io/log.hpp"

namespace racksynth {
namespace {

/// After this many in a row, the timetable and the other descriptors get their turn.
constexpr int packets_per_turn = 64;

OscTime osc_now() { return osc_time(std::chrono::system_clock::now()); }

}  // namespace

UdpSocket bind_osc_port(const Endpoint& endpoint) {
  try {
    return UdpSocket(endpoint);
  } catch (const std::system_error& error) {
    const bool busy = error.code() == std::errc::address_in_use;
    throw InputError({}, "cannot listen for OSC on " + endpoint.text() + ": " +
                             (busy ? "the port is in use, perhaps by another racksynth; stop that "
                                     "program, or choose another port with --osc-port"
                                   : error.code().message()));
  }
}

OscServer::OscServer(UdpSocket socket, std::optional<std::vector<IpNetwork>> allow, Hub& hub)
    : socket_(std::move(socket)),
      status_socket_(socket_.local().port),
      allowed_(std::move(allow)),
      hub_(hub),
      sender_(socket_, hub) {
  hub.lock()->is_own = [own = socket_.local()](const Endpoint& other) {
    if (other.port != own.port) return false;
    return own.address.is_any() ? is_own_address(other.address) : other.address == own.address;
  };
  thread_ = std::thread([this] { serve(); });
}

OscServer::~OscServer() {
  stopping_ = true;
  wakeup_.signal();
  thread_.join();
}

void OscServer::serve() {
  pthread_setname_np(pthread_self(), "osc");
  std::vector<char> buffer(max_osc_packet_bytes);
  std::array<pollfd, 3> waiting{{{socket_.descriptor(), POLLIN, 0},
                                 {status_socket_.descriptor(), POLLIN, 0},
                                 {wakeup_.descriptor(), POLLIN, 0}}};
  while (!stopping_) {
    const auto delay = timetable_.until_next(osc_now());
    const std::int64_t nanoseconds = delay.value_or(std::chrono::nanoseconds(0)).count();
    const timespec limit{nanoseconds / std::nano::den, nanoseconds % std::nano::den};
    ppoll(waiting.data(), waiting.size(), delay ? &limit : nullptr, nullptr);

    deliver_due();
    for (int i = 0; i < packets_per_turn; ++i) {
      const std::optional<UdpSocket::Packet> packet = socket_.receive(buffer);
      if (!packet) {
        recover_from_loss();
        break;
      }
      receive(*packet);
    }
    if (waiting[1].revents != 0) status_socket_.answer([&] { return status_json(hub_.status()); });
  }
}

void OscServer::receive(const UdpSocket::Packet& packet) {
  if (!allowed_.allows(packet.from.address)) {
    return log::warning("ignored OSC from {}, which the allow list leaves out",
                        packet.from.address.text());
  }
  const Sender sender{.peer = packet.from, .arrival = packet.arrival};
  std::optional<std::vector<TimedOscMessage>> messages = decode_osc(packet.bytes);
  if (!messages) return refuse_packet(*hub_.lock(), packet.bytes, sender);

  const OscTime now = osc_now();
  const auto later = std::stable_partition(
      messages->begin(), messages->end(),
      [&](const auto& each) { return OscTimetable::delay(each.time, now).count() == 0; });
  // What came due while the socket was being read goes first: this packet may end those notes.
  deliver_due();
  {
    const Hub::Locked hub = hub_.lock();
    hub->audience.heard_from(packet.from, hub->tree.root(), std::chrono::steady_clock::now());
    dispatch_messages(*hub, {messages->begin(), later}, sender);
    forget_if_panicked(*hub);
  }
  for (auto each = later; each != messages->end(); ++each) {
    timetable_.add({std::move(*each), packet.from});
  }
}

void OscServer::deliver_due() {
  const OscTime now = osc_now();
  if (timetable_.until_next(now) != std::chrono::nanoseconds(0)) return;
  const Hub::Locked hub = hub_.lock();
  forget_if_panicked(*hub);
  while (const std::optional<OscTimetable::Entry> entry = timetable_.take_due(now)) {
    dispatch_messages(*hub, {&entry->timed, 1}, {.peer = entry->from});
  }
  // A panic that was itself scheduled is part of the sequence, which goes on.
  panics_ = hub->panics;
}

void OscServer::recover_from_loss() {
  const std::uint32_t total = socket_.lost_packets();
  const std::uint32_t lost = total - std::exchange(lost_packets_, total);
  if (lost == 0) return;
  log::warning("{} OSC packets came too fast and are lost; releasing OSC's notes and pedals", lost);
  timetable_.clear();
  const Hub::Locked hub = hub_.lock();
  hub->lost_packets += lost;
  hub->engine.send({.source = source::osc, .body = event::SourceLost{}});
  centre_bends(*hub, source::osc);
}

void OscServer::forget_if_panicked(const HubState& hub) {
  if (std::exchange(panics_, hub.panics) != hub.panics) timetable_.clear();
}

}  // namespace racksynth
