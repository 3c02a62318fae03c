// Sums many sines for one block, at a multiply-add and an addition a frame each.
#pragma once

#include <array>

#include "engine/dsp/math.hpp"
#include "engine/dsp/signal.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Each sine runs by y[n+1] = 2·cos(ω)·y[n] - y[n-1], whose error grows with n² at worst. It is
/// therefore started afresh in every block from an exact phase, in the middle, and run outwards
/// both ways: 16 steps leave the error 100 dB down at any frequency, and nothing accumulates.
///
/// The recurrence carries a sine's gain for free. A sine whose gain ramps is a steady one plus one
/// that fades out; all of the latter are summed apart, and share one ramp.
class SineBank {
 public:
  LANE_INLINE SineBank() { clear(steady_); }

  /// Adds a sine that is at `phase` on the first frame, with a gain that ramps over the block.
  LANE_INLINE void add(Ints phase, Ints step, Lanes gain_from, Lanes gain_to) {
    static_assert(half == 1U << 4U);
    batch_[count_] = {phase + (step << 4U), step, gain_to, gain_from - gain_to};
    if (++count_ == together) flush();
  }

  /// Writes the sum, times `level`. The bank is then spent.
  LANE_INLINE void finish(const Stream& level, Lanes* out) {
    if (count_ > 0) {
      for (; count_ < together; ++count_) batch_[count_] = {0U, 0U, 0.0F, 0.0F};
      flush();
    }
    if (any_fading_) {
#pragma GCC unroll 4
      for (int i = 0; i < block_frames; ++i)
        steady_[i] += fading_[i] - fading_[i] * ramp_positions[i];
    }
    write_frames(out, [&](int i) { return steady_[i] * (level[i] * signs[i]); });
  }

 private:
  static constexpr int half = block_frames / 2;
  /// Sines in one loop, to hide the wait for each step. Each takes two registers.
  static constexpr int together = register_count == 32 ? 8 : 7;
  /// Subtracting and adding by turns needs no copy and no negation on any processor, and gives the
  /// frames with the signs + - - + on the way out from the middle.
  static constexpr MonoBlock signs = [] {
    MonoBlock result{};
    for (int n = 0; n < half; ++n) {
      result[half + n] = result[half - 1 - n] = (n + 1) / 2 % 2 == 0 ? 1 : -1;
    }
    return result;
  }();

  struct Sine {
    Ints phase;  ///< On the later of the two frames in the middle.
    Ints step;
    Lanes steady_gain;
    Lanes fading_gain;
  };
  using Row = std::array<Lanes, together>;

  [[gnu::noinline]] void flush() {
    Row twice_cos;
    Row before;
    Row after;
    Mask fades{};
    for (int s = 0; s < together; ++s) {
      const Sine& sine = batch_[s];
      twice_cos[s] = 2.0F - 4.0F * square(sin_quarter(0.5F * phase_turns(sine.step)));
      before[s] = sin_precise(phase_turns(sine.phase - sine.step));
      after[s] = sin_precise(phase_turns(sine.phase));
      fades = fades | (sine.fading_gain != 0.0F);
    }
    const auto add_to = [&](Block& sum, Lanes Sine::*gain) {
      walk(twice_cos, after, before, gain, &sum[half], 1);
      walk(twice_cos, before, after, gain, &sum[half - 1], -1);
    };
    add_to(steady_, &Sine::steady_gain);
    if (any(fades)) {
      if (!any_fading_) clear(fading_);
      any_fading_ = true;
      add_to(fading_, &Sine::fading_gain);
    }
    count_ = 0;
  }

  /// Adds half a block, starting with the values `first` and moving away from those `behind`.
  LANE_INLINE void walk(const Row& twice_cos, const Row& first, const Row& behind,
                        Lanes Sine::*gain, Lanes* frame, int direction) const {
    Row even;
    Row odd;
    const auto add_frame = [&](auto value_of) {
      Lanes sum = *frame;
#pragma GCC unroll 8
      for (int s = 0; s < together; ++s) sum += value_of(s);
      *frame = sum;
      frame += direction;
    };
    const auto next_odd = [&](int s) { return odd[s] -= twice_cos[s] * even[s]; };
    const auto next_even = [&](int s) { return even[s] += twice_cos[s] * odd[s]; };
    add_frame([&](int s) {
      odd[s] = behind[s] * batch_[s].*gain;
      return even[s] = first[s] * batch_[s].*gain;
    });
#pragma GCC unroll 1
    for (int n = 2; n < half; n += 2) {
      add_frame(next_odd);
      add_frame(next_even);
    }
    add_frame(next_odd);
  }

  Block steady_;
  Block fading_;
  std::array<Sine, together> batch_;
  int count_ = 0;
  bool any_fading_ = false;
};

}  // namespace racksynth::RACKSYNTH_ISA
