// What a rig says about one part, apart from its patch. Whoever fills this in keeps it in range.
#pragma once

#include <cstdint>
#include <optional>

#include "engine/tuning/tuning.hpp"

namespace racksynth {

/// How a part is played from the audio inputs. Levels are sample values: 1 is full scale.
struct CvSettings {
  enum class Mode : std::uint8_t {
    off,
    gate,   ///< A note lasts while the trigger input is high.
    clock,  ///< Each rising edge plays a note of `note_seconds`.
  };
  enum class Input : std::uint8_t { left, right };

  Mode mode = Mode::off;
  Input trigger = Input::left;
  std::optional<Input> pitch = Input::right;  ///< With none, every note is `base_key`.
  float threshold = 0.1F;  ///< The trigger is high above this, and low again below half of it.
  /// Octaves for a level of 1: at a volt an octave, the interface's full scale in volts.
  float octaves_per_unit = 10;
  float base_key = 60;    ///< The key at a level of 0.
  bool quantize = false;  ///< Rounds to whole keys, and so to the part's scale.
  float velocity = 0.8F;
  float note_seconds = 0.1F;
  int pulses_per_beat = 0;  ///< If not 0, the rising edges also set the tempo.

  bool operator==(const CvSettings&) const = default;
};

struct PartSettings {
  enum class Listen : std::uint8_t {
    all,      ///< Every channel. A device that sends the MPE configuration message gets MPE.
    channel,  ///< Only `channel`.
    mpe,      ///< A lower zone of 15 members, until a device configures another.
  };

  Listen listen = Listen::all;
  int channel = 0;  ///< 0 to 15.
  /// Hears only the MIDI sources that an event::SourceRouting gives it.
  bool names_device = false;
  bool program_changes = true;

  int lowest_key = 0;  ///< Ranges include both ends, and apply before `transpose`.
  int highest_key = 127;
  int lowest_velocity = 1;
  int highest_velocity = 127;
  int transpose = 0;  ///< In keys, before the tuning.

  float volume = 1;
  float pan = 0;
  bool mute = false;
  bool own_outputs = false;
  /// If false, a part that is given outputs of its own is heard only there.
  bool in_main_mix = true;

  Tuning tuning;
  CvSettings cv;

  bool operator==(const PartSettings&) const = default;
};

}  // namespace racksynth
