// How one device has divided its channels for MIDI Polyphonic Expression.
#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/midi/numbers.hpp"

namespace racksynth {

/// The lower zone is managed from the first channel, and its members follow it; the upper zone is
/// managed from the last, and its members come before it.
class MpeZones {
 public:
  static constexpr int lower_manager = 0;
  static constexpr int upper_manager = midi_channels - 1;

  /// The configuration message. A zone that the new one overlaps shrinks.
  void configure(int manager, int members) {
    std::uint8_t& own = manager == lower_manager ? lower_ : upper_;
    std::uint8_t& other = manager == lower_manager ? upper_ : lower_;
    own = static_cast<std::uint8_t>(std::min(members, midi_channels - 1));
    if (own > 0) {
      other = static_cast<std::uint8_t>(std::clamp<int>(midi_channels - 2 - own, 0, other));
    }
  }

  [[nodiscard]] bool is_manager(int channel) const {
    return (channel == lower_manager && lower_ > 0) || (channel == upper_manager && upper_ > 0);
  }
  [[nodiscard]] bool is_member(int channel) const {
    return (channel > lower_manager && channel <= lower_) ||
           (channel < upper_manager && channel >= upper_manager - upper_);
  }

 private:
  std::uint8_t lower_ = 0;  ///< The number of members.
  std::uint8_t upper_ = 0;
};

}  // namespace racksynth
