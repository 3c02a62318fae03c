// MIDI in from the ALSA sequencer: the client `racksynth` with its port 0, and a thread that reads
// it, connects devices as they are plugged in, and releases the notes of those that go.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/live/event_queue.hpp"

namespace racksynth {

/// Patterns are those of io/live/device_name.hpp. A port's name is "client: port", or the port's
/// alone if that begins with the client's.
struct MidiSettings {
  std::vector<std::string> connect{"*"};
  std::vector<std::string> ignore;  ///< Wins over `connect`.
  /// By part: the device that it is limited to, or empty.
  std::vector<std::string> part_devices;
};

/// Any thread but the audio thread may make any call.
class Sequencer {
 public:
  /// On a host with no sequencer it says so once, and quietly looks again every few seconds.
  Sequencer(EventQueue& queue, const MidiSettings& settings);
  Sequencer(const Sequencer&) = delete;
  Sequencer& operator=(const Sequencer&) = delete;
  ~Sequencer();

  [[nodiscard]] bool available() const;
  /// The ports that are connected to ours, whoever connected them.
  [[nodiscard]] std::vector<std::string> devices() const;

  /// Also sends an event::SourceRouting for every device and for JACK MIDI, with or without a
  /// sequencer. Call it again after LiveAudio::replace_engine.
  void configure(const MidiSettings& settings);

 private:
  class Reader;
  std::unique_ptr<Reader> reader_;
};

}  // namespace racksynth
