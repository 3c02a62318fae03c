// An oscillator's phase on each frame of a block, and signals derived from other signals.
#pragma once

#include <array>

#include "engine/dsp/pitch.hpp"

namespace racksynth::RACKSYNTH_ISA {

using PhaseBlock = std::array<Ints, block_frames>;

/// The phase of an angle of any size.
LANE_INLINE Ints wrapped_phase(Lanes turns) { return to_phase(wrap_turns(turns)); }

/// Writes the phase at the start of each frame, and returns the one that follows the block.
/// `step_of` is phase_step, or wrapped_phase where a frequency past the Nyquist one means
/// something.
template <class StepOf>
LANE_INLINE Ints run_phase(Ints phase, const Signal& turns, StepOf step_of, PhaseBlock& phases) {
  const auto run = [&](auto step) {
#pragma GCC unroll 4
    for (int i = 0; i < block_frames; ++i) {
      phases[i] = phase;
      phase += step(i);
    }
  };
  if (turns.steady()) {
    run([step = step_of(turns.to)](int /*frame*/) { return step; });
  } else {
    with_frames(turns, [&](auto frames) { run([&](int i) { return step_of(frames[i]); }); });
  }
  return phase;
}

/// A function of signals, as a signal. `buffer` holds its frames if any of them is at audio rate.
template <class Function, class... Signals>
LANE_INLINE Signal derive(Block& buffer, Function function, const Signals&... signals) {
  if (!(signals.audio() || ...)) return {function(signals.from...), function(signals.to...)};
  for (int i = 0; i < block_frames; ++i) buffer[i] = function(signals[i]...);
  return {buffer.front(), buffer.back(), buffer.data()};
}

/// The lowest and the highest value of a signal during the block.
struct Extremes {
  Lanes low;
  Lanes high;

  LANE_INLINE explicit Extremes(const Signal& signal)
      : low(min(signal.from, signal.to)), high(max(signal.from, signal.to)) {
    if (!signal.audio()) return;
    for (int i = 0; i < block_frames; ++i) {
      low = min(low, signal.frames[i]);
      high = max(high, signal.frames[i]);
    }
  }

  [[nodiscard]] LANE_INLINE Lanes magnitude() const { return max(-low, high); }
};

/// `value` moved towards `target` by no more than `step`.
LANE_INLINE Lanes step_towards(Lanes value, Lanes target, Lanes step) {
  return clamp(target, value - step, value + step);
}

}  // namespace racksynth::RACKSYNTH_ISA
