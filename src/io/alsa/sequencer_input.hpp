// What the sequencer's events mean: MIDI for the queue, and devices that come and go.
// It belongs to one thread at a time.
#pragma once

#include <string>
#include <vector>

#include "io/alsa/device_table.hpp"
#include "io/alsa/sequencer.hpp"
#include "io/alsa/sequencer_port.hpp"

namespace racksynth {

class SequencerInput {
 public:
  /// Throws std::system_error on a host with no sequencer.
  SequencerInput(EventQueue& queue, MidiSettings settings);

  [[nodiscard]] int descriptor() const { return port_.descriptor(); }

  /// Handles what is waiting. True if it stopped early to let the caller look up: call it again
  /// without polling. Throws std::system_error if the sequencer has broken.
  bool read_some();

  void configure(const MidiSettings& settings);
  /// Lets go of every note and pedal.
  void release_all();
  [[nodiscard]] std::vector<std::string> device_names() const;

 private:
  void handle(const snd_seq_event_t& event);
  void handle_announcement(const snd_seq_event_t& event);
  void recover_from_overrun();

  [[nodiscard]] bool wanted(const SequencerPeer& peer) const;
  void connect_if_wanted(const SequencerPeer& peer);
  void scan();
  const DeviceTable::Device* admit(const PortAddress& address);
  void dismiss(const PortAddress& address);
  void send_routing(const DeviceTable::Device& device);

  EventQueue& queue_;
  MidiSettings settings_;
  SequencerPort port_{"racksynth"};
  DeviceTable devices_;
};

}  // namespace racksynth
