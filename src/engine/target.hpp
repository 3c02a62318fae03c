// Names any value that can be set while playing, in a form that the audio thread can use.
#pragma once

#include <cstdint>

#include "engine/graph/patch_info.hpp"

namespace racksynth {

/// Parts count from 0 in the engine and from 1 wherever a user sees them.
inline constexpr int max_parts = 16;
/// Stands in the place of a part for the master volume, the tempo and the master effects.
inline constexpr int master_part = max_parts;

/// Tells one compiled patch from those before and after it. The control thread counts up from 1.
using Generation = std::uint32_t;
inline constexpr Generation any_generation = 0;

struct Target {
  enum class Kind : std::uint8_t {
    // Of a patch, or with master_part of the master effects. A new patch brings its own.
    knob,   ///< `index` is a KnobId.
    macro,  ///< `index` counts from 0.
    gain,
    // Of a part's patch only.
    mode,        ///< A PlayMode.
    glide,       ///< Seconds.
    glide_mode,  ///< A GlideMode.
    bend_range,  ///< Semitones.
    voices,      ///< At most Instrument::voice_capacity.
    // These outlast a patch.
    volume,     ///< Linear, 0 to max_volume. Of a part, or of master_part.
    pan,        ///< -1 to 1.
    mute,       ///< 0 or 1.
    transpose,  ///< Keys.
    tempo,      ///< Beats a minute, of master_part.
  };

  Kind kind = Kind::knob;
  std::uint8_t part = 0;
  std::uint32_t index = 0;
  /// Unless it is any_generation, a value is dropped if the part plays another patch by then.
  Generation generation = any_generation;

  bool operator==(const Target&) const = default;
};

inline constexpr float max_volume = 4;
inline constexpr float max_patch_gain = 16;
inline constexpr float max_glide_seconds = 60;
inline constexpr float max_bend_range = 96;
inline constexpr int max_transpose = 127;
inline constexpr float min_tempo = 10;
inline constexpr float max_tempo = 999;

constexpr Target target_of(Target::Kind kind, int part, std::uint32_t index = 0,
                           Generation generation = any_generation) {
  return {kind, static_cast<std::uint8_t>(part), index, generation};
}

constexpr Target knob_target(int part, KnobId knob, Generation generation) {
  return target_of(Target::Kind::knob, part, static_cast<std::uint32_t>(knob), generation);
}

}  // namespace racksynth
