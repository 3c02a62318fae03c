// What keeps a feedback loop from running away.
#pragma once

#include "engine/dsp/lanes.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Exactly `x` up to ±8, 18 dB over full scale, so that a sum of voices passes untouched. From
/// there it bends smoothly to a limit of ±16.
LANE_INLINE Lanes limit_feedback(Lanes x) {
  const Lanes linear = clamp(x, -8.0F, 8.0F);
  const Lanes excess = clamp(x - linear, -16.0F, 16.0F);
  return linear + excess - excess * abs(excess) * (1.0F / 32);
}

}  // namespace racksynth::RACKSYNTH_ISA
