#include "control/osc/udp_sender.hpp"

#include <pthread.h>

#include <algorithm>
#include <system_error>

#include "io/log.hpp"

namespace racksynth {
namespace {

constexpr std::size_t reply_batch = 64;
constexpr std::chrono::milliseconds reply_interval{2};
constexpr std::size_t max_spare_sockets = 64;

}  // namespace

UdpSender::UdpSender(const UdpSocket& socket, Hub& hub) : socket_(socket), hub_(hub) {
  hub.lock()->audience.on_udp_waiting([this] { wakeup_.signal(); });
  thread_ = std::thread([this] { serve(); });
}

UdpSender::~UdpSender() {
  hub_.lock()->audience.on_udp_waiting([] {});
  stopping_ = true;
  wakeup_.signal();
  thread_.join();
}

void UdpSender::serve() {
  using std::chrono::steady_clock;
  pthread_setname_np(pthread_self(), "osc feedback");
  steady_clock::time_point next_feedback;
  while (!stopping_) {
    const auto replies = hub_.lock()->audience.take_udp_replies(reply_batch);
    for (const OutgoingMessage& reply : replies) send(reply);

    const steady_clock::time_point now = steady_clock::now();
    if (now >= next_feedback) {
      const auto feedback = hub_.lock()->audience.take_udp_feedback(feedback_batch);
      for (const OutgoingMessage& value : feedback) send(value);
      if (!feedback.empty()) next_feedback = now + feedback_interval;
    }

    if (replies.size() == reply_batch) {
      std::this_thread::sleep_for(reply_interval);
    } else {
      wakeup_.wait_for(next_feedback > now
                           ? std::chrono::ceil<std::chrono::milliseconds>(next_feedback - now)
                           : std::chrono::hours(1));
    }
  }
}

void UdpSender::send(const OutgoingMessage& outgoing) {
  const std::string packet = encode_osc(outgoing.message);
  if (!socket_.congested() && socket_.send(outgoing.to, packet)) return;

  const IpAddress& host = outgoing.to.address;
  auto spare = std::find_if(spares_.begin(), spares_.end(),
                            [&](const Spare& each) { return each.host == host; });
  try {
    if (spare == spares_.end()) {
      if (spares_.size() == max_spare_sockets) spares_.erase(spares_.begin());
      spare = spares_.insert(spares_.end(), {host, UdpSocket::for_reaching(host)});
    }
    if (!spare->socket.send(outgoing.to, packet)) log::debug("{} takes no OSC", outgoing.to.text());
  } catch (const std::system_error& error) {
    log::warning("cannot send OSC to {}: {}", outgoing.to.text(), error.what());
  }
}

}  // namespace racksynth
