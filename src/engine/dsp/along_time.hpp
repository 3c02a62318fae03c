// For modules that fill a register with successive frames of one voice, rather than with one frame
// of several voices. A delay gains by it: its frames lie side by side, and an effect has one voice.
#pragma once

#include <utility>

#include "engine/dsp/pack.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// The frames from `frame` on.
LANE_INLINE Lanes frames_at(const MonoBlock& block, int frame) {
  return Lanes::load(&block[frame]);
}

/// Straight from `from`, just before the block, to `to` on its last frame.
LANE_INLINE MonoBlock ramp_frames(float from, float to) {
  MonoBlock frames;
  for (int i = 0; i < block_frames; i += lane_count) {
    (from + (to - from) * frames_at(ramp_positions, i)).store(&frames[i]);
  }
  return frames;
}

/// set_frames, for a module that writes its voices in order: the first fills every lane, so that
/// the unused ones hold nothing stale.
LANE_INLINE void write_voice(Lanes* output, int lane, const MonoBlock& frames) {
  if (lane > 0) return set_frames(output, lane, frames);
#pragma GCC unroll 8
  for (int i = 0; i < block_frames; ++i) output[i] = frames[i];
}

/// (1 - amount)·a + amount·b. Unlike mix(), exact at both ends.
LANE_INLINE Lanes blend(Lanes a, Lanes b, Lanes amount) { return (a - a * amount) + b * amount; }

/// Writes one voice of an effect's output: from `dry` at an amount of 0 to `wet` at 1.
LANE_INLINE void write_blend(Lanes* output, int lane, const MonoBlock& dry, const MonoBlock& wet,
                             const MonoBlock& amount) {
  MonoBlock frames;
  for (int i = 0; i < block_frames; i += lane_count) {
    blend(frames_at(dry, i), frames_at(wet, i), frames_at(amount, i)).store(&frames[i]);
  }
  write_voice(output, lane, frames);
}

namespace detail {

/// One step of a transposition: exchanges the off-diagonal runs of `Run` lanes between two rows.
template <int Run, int... Lane>
LANE_INLINE void swap_runs(Lanes& a, Lanes& b, std::integer_sequence<int, Lane...> /*lanes*/) {
  const RawFloats upper = a.raw;
  a = __builtin_shufflevector(upper, b.raw, (Lane / Run % 2 ? lane_count + Lane - Run : Lane)...);
  b = __builtin_shufflevector(upper, b.raw, (Lane / Run % 2 ? lane_count + Lane : Lane + Run)...);
}

}  // namespace detail

using LaneSquare = std::array<Lanes, lane_count>;

/// Lane j of row i changes places with lane i of row j.
template <int Run = lane_count / 2>
LANE_INLINE void transpose(LaneSquare& rows) {
#pragma GCC unroll 8
  for (int row = 0; row < lane_count; ++row) {
    if (row / Run % 2 != 0) continue;
    detail::swap_runs<Run>(rows[row], rows[row + Run],
                           std::make_integer_sequence<int, lane_count>());
  }
  if constexpr (Run > 1) transpose<Run / 2>(rows);
}

}  // namespace racksynth::RACKSYNTH_ISA
