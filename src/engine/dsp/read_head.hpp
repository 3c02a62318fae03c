// Moves the point at which a delay line is read, without a click. Audio thread.
#pragma once

#include <algorithm>
#include <cmath>

#include "engine/dsp/delay_line.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Follows a delay that moves no faster than the tape itself by gliding, which bends the pitch as a
/// flanger needs. A faster move, or a leap, would be a squeal or a click: then the head reappears
/// at the new place, and the sound crosses over to it.
class ReadHead {
 public:
  /// For a fresh voice.
  void start(float frames, float rate) {
    *this = {};
    from_ = to_ = frames;
    fade_blocks_ = static_cast<int>(fade_seconds * rate) / block_frames;
  }

  /// Once a block, with the delay that is wanted at each end of it.
  LANE_INLINE void follow(float from, float to) {
    const float step = std::abs(to - from) <= block_frames ? to - from : 0;
    from_ = to_;
    fade_blocks_left_ = std::max(fade_blocks_left_ - 1, 0);
    if (fading()) {
      to_ = from_ + step;
      return;
    }
    // A part in a million is rounding, not a leap.
    if (std::abs(from_ + step - to) > 0.01F + 1e-6F * to) {
      leap_ = to - step - from_;
      from_ += leap_;
      fade_blocks_left_ = fade_blocks_;
    }
    to_ = to;
  }

  /// In place of follow(), for a head that never glides.
  LANE_INLINE void rest_at(float whole_frames) { follow(whole_frames, whole_frames); }

  [[nodiscard]] LANE_INLINE bool fading() const { return fade_blocks_left_ > 0; }
  /// The delay at each frame of this block.
  [[nodiscard]] LANE_INLINE MonoBlock path() const { return ramp_frames(from_, to_); }
  /// The longest delay that is heard.
  [[nodiscard]] LANE_INLINE float reach() const { return fading() ? to_ + std::abs(leap_) : to_; }
  /// While fading: how much shorter the delay that is being left is.
  [[nodiscard]] LANE_INLINE float leap() const { return leap_; }

  /// While fading: the frames from `frame` on, given what is read at the old and the new place.
  [[nodiscard]] LANE_INLINE Lanes cross(int frame, Lanes leaving, Lanes arriving) const {
    const Lanes left = (static_cast<float>(fade_blocks_left_) - frames_at(ramp_positions, frame)) /
                       static_cast<float>(fade_blocks_);
    return mix(arriving, leaving, square(left) * (3.0F - 2.0F * left));
  }

  /// This block, for a head that is moved with rest_at(), so that nothing is interpolated.
  /// Its delay must be a block or more, unless this block has been written already.
  [[nodiscard]] LANE_INLINE MonoBlock read_whole(const DelayLine& line) const {
    MonoBlock frames;
    std::memcpy(frames.data(), line.past(static_cast<int>(to_)), sizeof frames);
    if (!fading()) return frames;
    const float* leaving = line.past(static_cast<int>(to_ - leap_));
    for (int i = 0; i < block_frames; i += lane_count) {
      cross(i, Lanes::load(leaving + i), frames_at(frames, i)).store(&frames[i]);
    }
    return frames;
  }

 private:
  static constexpr float fade_seconds = 0.025F;

  float from_ = 0;
  float to_ = 0;
  float leap_ = 0;
  int fade_blocks_ = 0;
  int fade_blocks_left_ = 0;
};

}  // namespace racksynth::RACKSYNTH_ISA
