// An oscillator that another one restarts. A restart cannot be foreseen from the phase, so here
// each jump is smoothed after it happens, at two frames of delay.
#pragma once

#include "engine/dsp/waveforms.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Holds the four frames that a jump during the newest one can touch.
struct JumpSmoother {
  std::array<Lanes, 4> frames;  ///< Two past ones, the current one and the next.

  /// A jump of `height` that happened `ago` frames, 0 to 1, before the current one.
  LANE_INLINE void add(Lanes height, Lanes ago) {
    frames[0] += height * step_remainder(2.0F - ago);
    frames[1] += height * step_remainder(1.0F - ago);
    frames[2] -= height * step_remainder(ago);
    frames[3] -= height * step_remainder(1.0F + ago);
  }

  LANE_INLINE Lanes next(Lanes sharp) {
    const Lanes oldest = frames[0];
    frames = {frames[1], frames[2] + sharp, frames[3], 0.0F};
    return oldest;
  }
};

/// For each frame, how long ago `master` rose through zero, or -1 if it did not.
LANE_INLINE void find_restarts(const Signal& master, Lanes& previous, Block& ago) {
  for (int i = 0; i < block_frames; ++i) {
    const Lanes x = master[i];
    ago[i] = select((previous <= 0.0F) & (x > 0.0F), clamp(x / (x - previous), 0.0F, 1.0F), -1.0F);
    previous = x;
  }
}

/// Unsmoothed, from -1 at phase 0 up to 1.
LANE_INLINE Lanes sharp_saw_wave(Ints phase) { return 2.0F * phase_turns(phase + half_turn); }

/// One frame. `sharp(phase)` is the wave, and `each_edge(visit)` calls `visit(phase, height)` for
/// each of its own jumps.
template <class Sharp, class EachEdge>
LANE_INLINE Lanes synced_frame(Ints& phase, JumpSmoother& smoother, Lanes speed, Lanes restart_ago,
                               Sharp sharp, EachEdge each_edge) {
  const auto run = [&](Lanes frames, Lanes frames_after) {
    const Ints travel = to_phase(speed * frames);
    each_edge([&](Ints edge, float height) {
      const Mask crossed = edge - phase - 1U < travel;
      if (!any(crossed)) return;
      const Lanes ago = frames_after + frames - phase_turns(edge - phase) / speed;
      smoother.add(where(crossed, height), clamp(ago, 0.0F, 1.0F));
    });
    phase += travel;
  };
  const Mask restarts = restart_ago >= 0.0F;
  const Lanes ago = where(restarts, restart_ago);
  run(1.0F - ago, ago);
  if (any(restarts)) {
    smoother.add(where(restarts, sharp(Ints(0U)) - sharp(phase)), ago);
    phase = select(restarts, Ints(0U), phase);
    run(ago, 0.0F);
  }
  return smoother.next(sharp(phase));
}

}  // namespace racksynth::RACKSYNTH_ISA
