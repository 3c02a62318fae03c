// A sound made ready to play at any speed. Built off the audio thread, then only read.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "engine/sound.hpp"
#include "engine/tables/sinc_kernels.hpp"

namespace racksynth {

/// The sound at its own rate, at half of it, at a quarter and so on, so that the cost of playing
/// it does not grow with the speed.
///
/// A loop is written out again and again before the slower copies are made, and playing jumps back
/// only well inside the repeats. Every filter then sees the true neighbours of each frame, and the
/// loop keeps its exact length even where that is not a whole number of a copy's frames.
class SampleMap {
 public:
  static constexpr int level_count = 6;
  /// In frames of the sound for each frame played.
  static constexpr float fastest_step = 1U << unsigned{level_count};

  /// Frames of the sound, with 32 bits of fraction.
  using Position = std::uint64_t;
  static constexpr Position one_frame = Position{1} << 32U;

  SampleMap(const Sound& sound, const std::optional<Sound::Loop>& loop);

  /// About what the constructor allocates.
  static std::size_t bytes_for(const Sound& sound);

  [[nodiscard]] int channels() const { return static_cast<int>(channels_.size()); }
  [[nodiscard]] double rate() const { return rate_; }
  /// Frame n of a level is at the Position of frame n·2^level. A kernel at any position from
  /// at_seconds() or wrapped() stays within the level.
  [[nodiscard]] const float* frames(int channel, unsigned level) const {
    return channels_[channel][level].data();
  }

  [[nodiscard]] Position at_seconds(float seconds) const {
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): seconds is never negative.
    return wrapped((reach + static_cast<Position>(seconds * rate_ + 0.5)) * one_frame);
  }
  /// Back in the loop, or held in the silence after the sound.
  [[nodiscard]] Position wrapped(Position position) const {
    if (position < end_) return position;
    return loop_length_ == 0 ? end_ : end_ - loop_length_ + (position - end_) % loop_length_;
  }
  /// Positions before this need no wrapping.
  [[nodiscard]] Position end() const { return end_; }

 private:
  /// How many frames away a frame can still be heard, through every halving and a kernel.
  static constexpr std::size_t reach = std::size_t{SincKernel::most_taps}
                                       << unsigned{level_count - 1};

  std::vector<std::array<std::vector<float>, level_count>> channels_;
  double rate_;
  Position end_;
  Position loop_length_;
};

}  // namespace racksynth
