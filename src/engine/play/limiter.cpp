#include "engine/play/limiter.hpp"

#include <algorithm>
#include <cmath>

#include "engine/play/levels.hpp"

namespace racksynth {
namespace {

constexpr double limiter_hold_seconds = 0.06;
constexpr double limiter_release_db_per_second = 40;
/// A little under full scale, so that no rounding can carry a sample past it.
constexpr float limiter_ceiling = 0.999F;
/// Anything louder is clipped here first, so that a wild spike does not mute the next seconds.
constexpr float limiter_loudest_input = 100;

float made_sane(float sample) {
  if (!std::isfinite(sample)) return 0;
  return std::clamp(sample, -limiter_loudest_input, limiter_loudest_input);
}

}  // namespace

Limiter::Limiter(double rate)
    : hold_frames_(static_cast<int>(limiter_hold_seconds * rate)),
      release_per_frame_(
          static_cast<float>(std::pow(10.0, -limiter_release_db_per_second / 20 / rate))) {}

void Limiter::process(StereoBlock& block) {
  if (envelope_ == threshold && peak_of(block.left) <= threshold &&
      peak_of(block.right) <= threshold) {
    return;
  }
  float current = gain();
  for (int i = 0; i < block_frames; ++i) {
    const float left = made_sane(block.left[i]);
    const float right = made_sane(block.right[i]);
    const float before = envelope_;
    follow(std::max(std::abs(left), std::abs(right)));
    if (envelope_ != before) current = gain();
    block.left[i] = left * current;
    block.right[i] = right * current;
  }
}

void Limiter::follow(float level) {
  // The sampled peaks of a steady tone differ a little; any that comes close renews the hold.
  if (level > 0.97F * envelope_ && level > threshold) {
    frames_to_hold_ = hold_frames_;
  } else if (frames_to_hold_ > 0) {
    --frames_to_hold_;
  } else {
    envelope_ *= release_per_frame_;
  }
  envelope_ = std::max({envelope_, level, threshold});
}

float Limiter::gain() const {
  // The output's peak leaves the threshold at unit slope and bends towards the ceiling.
  constexpr float knee = limiter_ceiling - threshold;
  const float over = (envelope_ - threshold) / knee;
  return (threshold + knee * over / std::sqrt(1 + over * over)) / envelope_;
}

}  // namespace racksynth
