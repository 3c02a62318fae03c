// Measuring and scaling blocks of sound. For the audio thread.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "engine/voice/block_math.hpp"

namespace racksynth {

/// The largest magnitude, which is not finite if any sample is not.
inline float peak_of(const MonoBlock& samples) {
  // Magnitudes are ordered as their bits are, and compilers vectorise an integer maximum.
  const auto bits = [&](int i) { return std::bit_cast<std::int32_t>(samples[i]) & 0x7FFFFFFF; };
  constexpr int quarter = block_frames / 4;
  std::int32_t highest = 0;
  for (int i = 0; i < quarter; ++i) {
    const std::int32_t early = std::max(bits(i), bits(i + quarter));
    const std::int32_t late = std::max(bits(i + 2 * quarter), bits(i + 3 * quarter));
    highest = std::max(highest, std::max(early, late));
  }
  return std::bit_cast<float>(highest);
}

inline void add_to(StereoBlock& sum, const StereoBlock& more) {
  add_to(sum.left, more.left);
  add_to(sum.right, more.right);
}

/// A gain that follows its target with a time constant of 5 ms, and then equals it exactly.
class SmoothGain {
 public:
  SmoothGain() = default;
  SmoothGain(double rate, float gain)
      : approach_(static_cast<float>(-std::expm1(-block_frames / (0.005 * rate)))),
        from_(gain),
        to_(gain),
        target_(gain) {}

  void aim(float target) { target_ = target; }
  /// For when nothing sounds.
  void jump() { from_ = to_ = target_; }
  [[nodiscard]] bool closed() const { return to_ == 0 && target_ == 0; }

  /// Moves on to the next block.
  void advance() {
    from_ = to_;
    to_ = std::abs(target_ - to_) < 1e-5F ? target_ : to_ + (target_ - to_) * approach_;
  }

  void scale(MonoBlock& samples) const { apply_gain(samples, {from_, to_}); }
  void scale(StereoBlock& block) const {
    scale(block.left);
    scale(block.right);
  }

 private:
  float approach_ = 1;
  float from_ = 1;
  float to_ = 1;
  float target_ = 1;
};

/// The number of blocks that covers `seconds`.
inline std::int64_t blocks_in(double seconds, double rate) {
  return static_cast<std::int64_t>(std::ceil(seconds * rate / block_frames));
}

}  // namespace racksynth
