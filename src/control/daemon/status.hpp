// How the daemon is doing, as plain values.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace racksynth {

struct PartStatus {
  std::string name;   ///< From the rig; may be empty.
  std::string patch;  ///< The name in the library.
  std::string title;  ///< The patch's own `name`.
  bool edited = false;
  int voices = 0;  ///< Sounding.
};

struct BindingStatus {
  std::string address;  ///< "/part/1/voice/filter/cutoff".
  std::string control;  ///< "CC 74", "CC 74, channel 2".
};

/// Counts run from the daemon's start.
struct Status {
  double uptime_seconds = 0;

  bool jack_connected = false;
  int rate = 0;
  int period = 0;
  double tempo = 120;

  int voices = 0;
  float load = 0;  ///< The share of a period that a cycle takes: 1 is all of it.
  float peak_load = 0;
  bool economy = false;  ///< Optional quality is lowered.
  std::uint64_t cycles = 0;
  std::uint64_t late = 0;
  std::uint64_t xruns = 0;
  std::uint64_t shed = 0;     ///< Voices.
  std::uint64_t dropped = 0;  ///< Events that found no room.
  std::uint64_t resets = 0;   ///< Voices that turned non-finite.

  std::vector<PartStatus> parts;
  std::vector<std::string> midi_devices;
  std::string error;     ///< Why the last load failed; empty once one has succeeded.
  std::string learning;  ///< The address that MIDI learn is armed for; else empty.
  std::vector<BindingStatus> bindings;
};

/// One line of JSON: the answer to /status, and what `racksynth status --json` prints.
std::string status_json(const Status& status);

/// The same as lines for a person. Throws InputError if `json` is not a status.
std::string status_text(const std::string& json);

}  // namespace racksynth
