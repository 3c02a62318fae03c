// Arithmetic on whole blocks, written so that the compiler vectorises it along time.
#pragma once

#include <cmath>

#include "engine/graph/module.hpp"

namespace racksynth {

inline void add_to(MonoBlock& sum, const MonoBlock& term) {
  const MonoBlock copy = term;  // Rules out an overlap.
  for (int i = 0; i < block_frames; ++i) sum[i] += copy[i];
}

inline void apply_gain(MonoBlock& block, KnobValue gain) {
  if (gain.from == gain.to) {
    if (gain.to == 1) return;
#pragma GCC unroll 8
    for (float& sample : block) sample *= gain.to;
    return;
  }
  const float step = (gain.to - gain.from) / block_frames;
  for (int i = 0; i < block_frames; ++i) block[i] *= gain.from + step * static_cast<float>(i + 1);
}

/// Whether every sample is a number smaller than `bound`.
inline bool within(const StereoBlock& block, float bound) {
  int inside = 0;
  for (int i = 0; i < block_frames; ++i) {
    inside += static_cast<int>(std::abs(block.left[i]) < bound) +
              static_cast<int>(std::abs(block.right[i]) < bound);
  }
  return inside == 2 * block_frames;
}

}  // namespace racksynth
