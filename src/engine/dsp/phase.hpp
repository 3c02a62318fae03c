// The phase of an oscillator through one block.
#pragma once

#include "engine/dsp/pitch.hpp"

namespace racksynth::RACKSYNTH_ISA {

inline constexpr std::uint32_t half_turn = 0x80000000U;
inline constexpr std::uint32_t quarter_turn = 0x40000000U;

/// Turns a frame, unsigned and never zero, so that it can be divided by.
LANE_INLINE Lanes speed_of(Lanes turns) { return clamp(abs(turns), 1e-7F, fastest_turns); }

// In these, next(frame) returns that frame's phase and steps past it, and `speed` is the frame's
// speed_of().

/// For a frequency that moves in a straight line: two integer additions a frame.
struct GlidingPhase {
  Ints phase;
  Ints step;
  Ints change;
  Lanes speed;
  Lanes period_frames;

  LANE_INLINE GlidingPhase(Ints start, Lanes from, Lanes to) : phase(start) {
    from = playable(from);
    to = playable(to);
    step = to_phase(from);
    change = to_phase((to - from) * (1.0F / block_frames));
    speed = speed_of(max(abs(from), abs(to)));
    period_frames = 1.0F / speed;
  }

  LANE_INLINE Ints next(int /*frame*/) {
    const Ints now = phase;
    step += change;
    phase += step;
    return now;
  }

  /// Where a block of next() would end.
  [[nodiscard]] LANE_INLINE Ints after_block() const {
    constexpr std::uint32_t frames = block_frames;
    return phase + step * frames + change * (frames * (frames + 1) / 2);
  }
};

/// For a frequency that is modulated at audio rate, through zero if need be.
struct ModulatedPhase {
  Ints phase;
  const Lanes* turns;
  Lanes factor;
  Lanes speed = 0.0F;
  Lanes period_frames = 0.0F;

  LANE_INLINE Ints next(int frame) {
    const Ints now = phase;
    phase += phase_step(turns[frame] * factor);
    speed = speed_of(turns[frame] * factor);
    period_frames = 1.0F / speed;
    return now;
  }
};

/// Calls `body` with the phase that suits `turns` × `factor`, and stores where it ends. `factor`
/// is not at audio rate.
template <class Body>
LANE_INLINE void with_phase(Ints& phase, const Signal& turns, const Signal& factor, Body body) {
  const auto run = [&](auto running) {
    body(running);
    phase = running.phase;
  };
  if (turns.audio()) {
    run(ModulatedPhase{phase, turns.frames, factor.to});
  } else {
    run(GlidingPhase(phase, turns.from * factor.from, turns.to * factor.to));
  }
}

}  // namespace racksynth::RACKSYNTH_ISA
