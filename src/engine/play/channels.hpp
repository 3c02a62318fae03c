// What the controllers of each channel have told one part. For the audio thread.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>

#include "engine/event.hpp"
#include "engine/midi/numbers.hpp"

namespace racksynth {

/// Where a part keeps a channel's state. A part that hears every channel keeps them apart, so that
/// one channel's bend or pedal leaves the others' notes alone.
using Slot = std::uint8_t;

namespace slot {
// The ordinary channels come first, as themselves.
inline constexpr Slot first_member = midi_channels;  ///< Channels in use as MPE members.
/// Acts on every note: the one channel of a part, an MPE manager, and controls sent to the part.
inline constexpr Slot common = 2 * midi_channels;
inline constexpr int count = common + 1;

constexpr bool is_member(Slot which) { return which >= first_member && which < common; }
/// MPE spreads one player over many channels; what is not a single note's belongs to the zone.
constexpr Slot zone_of(Slot which) { return is_member(which) ? common : which; }
/// Whether the controls of `sender` act on a note of `played`.
constexpr bool reaches(Slot sender, Slot played) { return sender == played || sender == common; }
}  // namespace slot

using SlotSet = std::bitset<slot::count>;

/// The sources that have pressed a pedal since it was last up.
using Pedal = std::bitset<source::count>;

/// A sprung control, which goes back to 0 if the source that moved it is lost.
struct Gesture {
  float value = 0;
  SourceId source = 0;
};

struct Channel {
  /// What Reset All Controllers resets.
  struct Performance {
    Gesture bend;
    Gesture pressure;
    Pedal sustain;
    Pedal sostenuto;
    Pedal soft;
    float expression = 1;
    bool legato = false;
    std::optional<bool> portamento;   ///< With none, the patch decides.
    std::optional<float> glide_from;  ///< The key from which the next note glides.
    float velocity_fraction = 0;      ///< Low bits for the next note.
  };

  Performance now;
  float volume = 1;
  float pan = 0;
  float timbre = 0;
  bool mono = false;
  std::optional<float> portamento_seconds;
  std::optional<float> bend_range;
  float wheel_scale = 1;
  float fine_tuning = 0;  ///< In semitones, like the next two.
  float coarse_tuning = 0;
  std::array<float, 12> octave_tuning{};
  std::uint8_t bank_high = 0;
  std::uint8_t bank_low = 0;
  std::optional<float> last_pitch;  ///< Where a glide starts.
};

using Channels = std::array<Channel, slot::count>;

}  // namespace racksynth
