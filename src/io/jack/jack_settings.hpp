// What the rig and the command line say about JACK.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace racksynth {

struct JackSettings {
  std::string server;  ///< Empty for the default one.
  /// Connects out_left and out_right to the first two playback ports.
  bool connect_outputs = true;
  /// Connects in_left and in_right to the first two capture ports.
  bool connect_inputs = false;
  /// Hardware MIDI ports of JACK to connect to midi_in: see io/live/device_name.hpp. Leave it empty
  /// if the ALSA sequencer is in use, which has the same devices and would double every note.
  std::vector<std::string> midi_devices;
  std::vector<std::string> ignored_midi_devices;
  /// Bit 0 gives the first part the ports part_1_left and part_1_right, and so on.
  std::uint16_t part_outputs = 0;

  bool operator==(const JackSettings&) const = default;
};

}  // namespace racksynth
