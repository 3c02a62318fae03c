// Reads a cubic B-spline from a table, at a different place in each lane.
#pragma once

#include "engine/dsp/gather_four.hpp"
#include "engine/dsp/math.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// The curve of the four control points from `table[index]`, `fraction` of the way from the second
/// to the third. `index` has one item for each lane.
LANE_INLINE Lanes read_spline(const float* table, const std::uint32_t* index, Lanes fraction) {
  const auto [a, b, c, d] = gather_four([&](int lane) { return table + index[lane]; });
  const Lanes bend = a + c - 2.0F * b;
  const Lanes twist = (d - a) * (1.0F / 3) + (b - c);
  return b + bend * (1.0F / 6) + 0.5F * fraction * polynomial(fraction, c - a, bend, twist);
}

}  // namespace racksynth::RACKSYNTH_ISA
