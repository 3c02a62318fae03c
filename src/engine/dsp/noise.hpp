// Repeatable noise, different in every lane.
#pragma once

#include "engine/dsp/lanes.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Scrambles the bits, so that neighbouring seeds give unrelated results.
LANE_INLINE Ints scramble(Ints x) {
  x = (x ^ (x >> 16U)) * 0x85EBCA6BU;
  x = (x ^ (x >> 13U)) * 0xC2B2AE35U;
  return x ^ (x >> 16U);
}

/// A scrambled counter, so that no value waits for the one before. The count is odd, so it can live
/// in lane state and tell by itself that a fresh voice needs a seed.
struct Noise {
  Ints bits;

  /// Call once a block, with Pack::seed().
  LANE_INLINE void seed_if_new(Ints seed) { bits = select(bits == 0U, scramble(seed) | 1U, bits); }

  /// Uniform from -1 to 1.
  LANE_INLINE Lanes next() {
    bits += 0x9E3779BAU;
    return to_float(scramble(bits)) * 0x1p-31F;
  }
};

}  // namespace racksynth::RACKSYNTH_ISA
