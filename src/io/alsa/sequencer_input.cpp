#include "io/alsa/sequencer_input.hpp"

#include <algorithm>
#include <system_error>
#include <utility>

#include "io/alsa/translate.hpp"
#include "io/live/device_name.hpp"
#include "io/log.hpp"

namespace racksynth {
namespace {

constexpr int events_per_read = 256;

PortAddress address_of(const snd_seq_addr_t& address) { return {address.client, address.port}; }

}  // namespace

SequencerInput::SequencerInput(EventQueue& queue, MidiSettings settings)
    : queue_(queue), settings_(std::move(settings)) {
  log::info("listening for MIDI on the ALSA sequencer port {}:{}", port_.address().client,
            port_.address().port);
  // The port hears announcements already, so no device can slip in unseen behind the scan.
  scan();
}

bool SequencerInput::read_some() {
  for (int count = 0; count < events_per_read; ++count) {
    snd_seq_event_t* event = nullptr;
    const int result = port_.read(event);
    if (result == -EAGAIN) return false;
    if (result == -ENOSPC) {
      recover_from_overrun();
    } else if (result >= 0 && event != nullptr) {
      handle(*event);
    } else if (result < 0 && result != -EINTR) {
      throw std::system_error(-result, std::generic_category());
    }
  }
  return true;
}

void SequencerInput::configure(const MidiSettings& settings) {
  // Only what the change of settings concerns, so that connections made by hand stay as they are.
  const std::vector<SequencerPeer> peers = port_.peers();
  std::vector<bool> wanted_before(peers.size());
  for (std::size_t i = 0; i < peers.size(); ++i) wanted_before[i] = wanted(peers[i]);
  settings_ = settings;
  for (std::size_t i = 0; i < peers.size(); ++i) {
    if (!wanted_before[i]) {
      connect_if_wanted(peers[i]);
    } else if (!wanted(peers[i])) {
      port_.disconnect(peers[i].address);
      dismiss(peers[i].address);
    }
  }
  for (const DeviceTable::Device& device : devices_.present()) send_routing(device);
}

void SequencerInput::release_all() {
  for (const DeviceTable::Device& device : devices_.present()) {
    queue_.push({.source = device.id, .body = event::SourceLost{}});
  }
}

std::vector<std::string> SequencerInput::device_names() const {
  std::vector<std::string> names;
  for (const DeviceTable::Device& device : devices_.present()) names.push_back(device.name);
  return names;
}

void SequencerInput::handle(const snd_seq_event_t& event) {
  if (event.source.client == SND_SEQ_CLIENT_SYSTEM) {
    handle_announcement(event);
    return;
  }
  const std::vector<Event::Body> messages = translate_sequencer_event(event);
  if (messages.empty()) return;
  // A program may address this port without ever connecting to it.
  const DeviceTable::Device* device = admit(address_of(event.source));
  if (device == nullptr) return;
  const Stamp arrival = stamp_now();
  for (const Event::Body& body : messages)
    queue_.push({.source = device->id, .body = body}, arrival);
}

void SequencerInput::handle_announcement(const snd_seq_event_t& event) {
  const snd_seq_connect_t& connection = event.data.connect;
  switch (event.type) {
    case SND_SEQ_EVENT_PORT_START:
      if (const auto peer = port_.peer(address_of(event.data.addr))) connect_if_wanted(*peer);
      break;
    case SND_SEQ_EVENT_PORT_EXIT:
      dismiss(address_of(event.data.addr));
      break;
    case SND_SEQ_EVENT_CLIENT_EXIT:
      for (const DeviceTable::Device& device : devices_.present()) {
        if (device.address && device.address->client == event.data.addr.client) {
          dismiss(*device.address);
        }
      }
      break;
    case SND_SEQ_EVENT_PORT_SUBSCRIBED:
      if (address_of(connection.dest) == port_.address() &&
          connection.sender.client != SND_SEQ_CLIENT_SYSTEM) {
        admit(address_of(connection.sender));
      }
      break;
    case SND_SEQ_EVENT_PORT_UNSUBSCRIBED:
      if (address_of(connection.dest) == port_.address()) dismiss(address_of(connection.sender));
      break;
    default:
      break;
  }
}

void SequencerInput::recover_from_overrun() {
  log::warning("the ALSA sequencer overran and lost MIDI; releasing its notes and pedals");
  release_all();
  scan();  // Announcements were lost as well.
}

bool SequencerInput::wanted(const SequencerPeer& peer) const {
  return peer.connectable && any_device_matches(settings_.connect, peer.name) &&
         !any_device_matches(settings_.ignore, peer.name);
}

void SequencerInput::connect_if_wanted(const SequencerPeer& peer) {
  if (!wanted(peer)) return;
  const int result = port_.connect(peer.address);
  // EBUSY is the answer both when it is connected already and when another program holds it.
  const std::vector<PortAddress> senders = port_.senders();
  if (std::find(senders.begin(), senders.end(), peer.address) != senders.end()) {
    admit(peer.address);
  } else if (result < 0) {
    log::warning("cannot connect the MIDI device {}: {}", peer.name, snd_strerror(result));
  }
}

void SequencerInput::scan() {
  for (const DeviceTable::Device& device : devices_.present()) {
    if (!device.address) continue;
    const auto peer = port_.peer(*device.address);
    if (!peer || peer->name != device.name) dismiss(*device.address);
  }
  for (const SequencerPeer& peer : port_.peers()) connect_if_wanted(peer);
  for (const PortAddress& sender : port_.senders()) admit(sender);
}

const DeviceTable::Device* SequencerInput::admit(const PortAddress& address) {
  if (const DeviceTable::Device* known = devices_.find(address)) return known;
  // A sender that has gone already still has its say; the news of its going is next in line.
  const auto peer = port_.peer(address);
  const std::string name = peer ? peer->name : fmt::format("{}:{}", address.client, address.port);
  const DeviceTable::Device* device = devices_.add(address, name);
  if (device == nullptr) {
    log::warning("ignoring {}: the limit is {} MIDI devices", name, DeviceTable::capacity);
    return nullptr;
  }
  log::info("MIDI device connected: {}", name);
  send_routing(*device);
  return device;
}

void SequencerInput::dismiss(const PortAddress& address) {
  const DeviceTable::Device* device = devices_.find(address);
  if (device == nullptr) return;
  log::info("MIDI device disconnected: {}", device->name);
  queue_.push({.source = device->id, .body = event::SourceLost{}});
  devices_.remove(address);
}

void SequencerInput::send_routing(const DeviceTable::Device& device) {
  const event::SourceRouting routing{parts_hearing(settings_.part_devices, device.name)};
  queue_.push({.source = device.id, .body = routing});
}

}  // namespace racksynth
