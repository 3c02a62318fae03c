// The waveshaper's memoryless curves. Each takes the signal and the curve's amount.
#pragma once

#include "engine/dsp/along_time.hpp"
#include "engine/dsp/math.hpp"

namespace racksynth::RACKSYNTH_ISA::curve {

/// S(x): 1.5x - 0.5x³, which levels out at ±1.
LANE_INLINE Lanes saturate(Lanes x) {
  x = clamp(x, -1.0F, 1.0F);
  return x * (1.5F - 0.5F * square(x));
}

LANE_INLINE Lanes soft_clip(Lanes x, Lanes amount) { return blend(x, saturate(x), amount); }

LANE_INLINE Lanes rectify(Lanes x, Lanes amount) {
  const Lanes s = saturate(x);
  return mix(s, abs(s), amount);
}

LANE_INLINE Lanes knee(Lanes x, Lanes k) { return x / (k * abs(x) + 1.0F); }

/// (k + 1)·S / (k·|S| + 1) with k = 2w / (1 - w), multiplied through to save a division.
LANE_INLINE Lanes warp(Lanes x, Lanes w) {
  const Lanes s = saturate(x);
  return (1.0F + w) * s / (2.0F * w * abs(s) + (1.0F - w));
}

LANE_INLINE Lanes cubic(Lanes x, Lanes amount, Lanes threshold) {
  const Lanes h = clamp(x, -threshold, threshold);
  return blend(x, h * (1.5F * threshold - 0.5F * square(h) / threshold), amount);
}

}  // namespace racksynth::RACKSYNTH_ISA::curve
