// Sums many sines for one block, at two multiply-adds a frame each.
#pragma once

#include <array>

#include "engine/dsp/math.hpp"
#include "engine/dsp/signal.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Each sine runs by y[n+1] = 2·cos(ω)·y[n] - y[n-1], whose error grows with n² at worst. It is
/// therefore started afresh in every block from an exact phase, in the middle, and run outwards
/// both ways: 16 steps leave the error 100 dB down at any frequency, and nothing accumulates.
class SineBank {
 public:
  LANE_INLINE SineBank() { sums_.fill(0.0F); }

  /// Adds a sine that is at `phase` on the first frame, with a gain that ramps over the block.
  LANE_INLINE void add(Ints phase, Ints step, Lanes gain_from, Lanes gain_to) {
    const Ints middle = phase + (step << 4U);
    static_assert(half == 1U << 4U);
    waiting_[count_] = {.twice_cos = 2.0F - 4.0F * square(sin_quarter(0.5F * phase_turns(step))),
                        .before = sin_precise(phase_turns(middle - step)),
                        .after = sin_precise(phase_turns(middle)),
                        .gain = gain_from + (gain_to - gain_from) * 0.5F,
                        .slope = (gain_to - gain_from) * (1.0F / block_frames)};
    ramping_ = ramping_ || any(gain_from != gain_to);
    if (++count_ == capacity) flush();
  }

  /// Adds the sum to `out`. The bank is then spent.
  LANE_INLINE void add_sum_to(Lanes* out) {
    flush();
#pragma GCC unroll 16
    for (int n = 0; n < half; ++n) {
      const Lanes sign = (n + 1) / 2 % 2 == 0 ? 1.0F : -1.0F;
      out[half + n] += sign * sums_[half + n];
      out[half - 1 - n] += sign * sums_[half - 1 - n];
    }
  }

 private:
  static constexpr int half = block_frames / 2;
  /// Sines in one loop, to hide the wait for each step. Each takes 6 registers: NEON has 32 and
  /// AVX2 16.
  static constexpr int together = lane_count == 4 ? 4 : 2;
  static constexpr int capacity = 16;

  struct Sine {
    Lanes twice_cos;
    Lanes before;  ///< The two frames in the middle of the block.
    Lanes after;
    Lanes gain;  ///< On the frame `before`.
    Lanes slope;
  };

  /// One direction of one sine. Subtracting and adding by turns needs no copy and no negation on
  /// any processor, and gives the frames with the signs + - - +, which add_sum_to() undoes.
  struct Walk {
    Lanes even;
    Lanes odd;

    LANE_INLINE Lanes frame(int n, Lanes twice_cos) {
      if (n == 0) return even;
      return n % 2 == 1 ? odd -= twice_cos * even : even += twice_cos * odd;
    }
  };

  /// A steady gain gives the same bits either way, so a voice never hears its neighbour's ramp.
  template <bool Ramping>
  LANE_INLINE void run(const Sine* __restrict sines, Lanes* __restrict sums) {
    std::array<Walk, together> later;
    std::array<Walk, together> earlier;
#pragma GCC unroll 4
    for (int s = 0; s < together; ++s) {
      later[s] = {sines[s].after, sines[s].before};
      earlier[s] = {sines[s].before, sines[s].after};
    }
#pragma GCC unroll 16
    for (int n = 0; n < half; ++n) {
      Lanes late = sums[half + n];
      Lanes early = sums[half - 1 - n];
#pragma GCC unroll 4
      for (int s = 0; s < together; ++s) {
        const Sine& sine = sines[s];
        const auto gain = [&](int frames) {
          return Ramping ? sine.gain + sine.slope * static_cast<float>(frames) : sine.gain;
        };
        late += gain(n + 1) * later[s].frame(n, sine.twice_cos);
        early += gain(-n) * earlier[s].frame(n, sine.twice_cos);
      }
      sums[half + n] = late;
      sums[half - 1 - n] = early;
    }
  }

  [[gnu::noinline]] void flush() {
    for (; count_ % together != 0; ++count_) waiting_[count_] = {0.0F, 0.0F, 0.0F, 0.0F, 0.0F};
    for (int first = 0; first < count_; first += together) {
      if (ramping_) {
        run<true>(&waiting_[first], sums_.data());
      } else {
        run<false>(&waiting_[first], sums_.data());
      }
    }
    count_ = 0;
    ramping_ = false;
  }

  Block sums_;
  std::array<Sine, capacity> waiting_;
  int count_ = 0;
  bool ramping_ = false;
};

}  // namespace racksynth::RACKSYNTH_ISA
