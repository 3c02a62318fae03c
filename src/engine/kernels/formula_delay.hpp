// The delay lines of a formula, one frame at a time. Audio thread or worker.
#pragma once

#include <array>
#include <bit>

#include "engine/dsp/gather_four.hpp"
#include "engine/kernels/formula_workspace.hpp"

namespace racksynth::RACKSYNTH_ISA::formula_lanes {

/// Cells that a read may touch beyond the longest delay, with the one being written.
inline constexpr std::uint32_t spare_line_cells = 4;
/// A ring is followed by a copy of its first cells, so that any four lie side by side.
inline constexpr std::uint32_t copied_line_cells = 3;

using LaneWords = std::array<std::uint32_t, lane_count>;

/// What was written `frames` ago, which is held between 1 and the line's length.
LANE_INLINE Lanes read_line(const Workspace& space, std::uint32_t line_index, int pack,
                            Lanes frames) {
  const DelayLine line = space.lines[line_index];
  const Lanes delay = clamp(frames, 1.0F, line.longest_frames);
  const Lanes whole = floor(delay);
  const Ints now = space.written[line_index][pack] + static_cast<std::uint32_t>(space.frame);
  const Ints newest = now - to_int(whole) + 1U;

  const auto oldest = std::bit_cast<LaneWords>(((newest - 3U) & (line.size - 1)) + line.first_cell);
  const auto taps = gather_four([&](int lane) { return space.cells[pack][lane] + oldest[lane]; });
  // The memory still holds an earlier voice's sound wherever this one has not written.
  const Lanes reach = to_float(newest);
  const Lanes before = where(reach >= 0.0F, taps[3]);
  const Lanes near = where(reach >= 1.0F, taps[2]);
  const Lanes far = where(reach >= 2.0F, taps[1]);
  const Lanes beyond = where(reach >= 3.0F, taps[0]);

  // Lagrange's cubic has no gain above 1, so it is safe in feedback, and unlike a straight line it
  // leaves a string its brightness. Below two frames its first point is not written yet.
  const Lanes t = delay - whole;
  const Lanes bend =
      (2.0F - t) * (before - 2.0F * near + far) + (1.0F + t) * (near - 2.0F * far + beyond);
  return mix(near, far, t) + t * (t - 1.0F) * (1.0F / 6) * where(whole >= 2.0F, bend);
}

LANE_INLINE void write_line(Workspace& space, std::uint32_t line_index, int pack, Lanes value) {
  const DelayLine line = space.lines[line_index];
  const Ints now = space.written[line_index][pack] + static_cast<std::uint32_t>(space.frame);
  const Ints place = now & (line.size - 1);
  const auto values = std::bit_cast<std::array<float, lane_count>>(value);
  const auto store = [&](Ints places) {
    const auto cells = std::bit_cast<LaneWords>(places + line.first_cell);
    const int voices = space.pack(pack).voices();
    for (int lane = 0; lane < voices; ++lane) space.cells[pack][lane][cells[lane]] = values[lane];
  };
  store(place);
  const Mask copied = place < copied_line_cells;
  if (any(copied)) store(select(copied, place + line.size, place));
  space.healthy[pack] = space.healthy[pack] & is_finite(value);
}

/// The count of frames written, a block later. Once the ring is full only its place in it matters.
LANE_INLINE Ints written_after_block(Ints written, const DelayLine& line) {
  const Ints count = written + std::uint32_t{block_frames};
  return select(count < 2 * line.size, count, count - line.size);
}

}  // namespace racksynth::RACKSYNTH_ISA::formula_lanes
