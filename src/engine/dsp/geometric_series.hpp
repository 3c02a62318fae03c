// Sums of partials whose amplitudes fall geometrically, in closed form (Moorer, 1976).
//
// With q = r·exp(iψ), the first n terms add up to (1 - qⁿ) / (1 - q). Both differences vanish as q
// nears 1, so neither is ever found by subtracting: 1 - r·cos ψ is (1 - r) + 2r·sin²(ψ/2), 1 - rⁿ
// has its own polynomial, and nψ is an exact product of integers.
#pragma once

#include <array>
#include <numbers>

#include "engine/dsp/phase_block.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// A number from 0 to 1 and what it lacks of 1, each to its own full precision.
struct Shortfall {
  Lanes value;
  Lanes lack;

  LANE_INLINE friend Shortfall operator*(Shortfall a, Shortfall b) {
    return {a.value * b.value, a.lack + a.value * b.lack};
  }
};

/// The ratio r between one partial's amplitude and the next.
struct Falloff {
  Shortfall ratio;
  Lanes log2_ratio;

  Falloff() = default;
  /// 1 is taken as a shade less, which no ear or float can tell, so that nothing is 0 / 0.
  LANE_INLINE explicit Falloff(Lanes r)
      : ratio{r, max(1.0F - r, least_lack)},
        log2_ratio(min(log2(max(r, 1e-20F)), -least_lack * std::numbers::log2e_v<float>)) {}

  [[nodiscard]] LANE_INLINE Shortfall power(Lanes n) const {
    const Lanes x = max(n * log2_ratio, -60.0F);
    const Ints whole = to_int(x);
    const Lanes f = x - to_float(whole);
    const Lanes excess = f * polynomial(f, 0.693147188F, 0.240226509F, 0.055503571F, 0.00961805667F,
                                        0.00133908674F, 0.000154614475F);
    const Lanes scale = from_bits((whole + 127U) << 23U);
    return {scale + scale * excess, (1.0F - scale) - scale * excess};
  }

 private:
  static constexpr float least_lack = 1e-12F;
};

/// The terms from `begin` up to `end`. A fraction in either gives that part of a term, so that
/// the sum changes smoothly as they move.
struct Terms {
  Ints first;
  Ints count;          ///< Of whole terms from `first`.
  Lanes first_absent;  ///< The part of the first term that is left out.
  Lanes last_present;  ///< The part of the term after those that is put in.
  Shortfall at_first;  ///< r^first
  Shortfall at_count;  ///< r^count

  Terms() = default;
  LANE_INLINE Terms(const Falloff& falloff, Lanes begin, Lanes end) {
    end = max(end, begin);
    const Lanes low = floor(begin);
    const Lanes high = floor(end);
    first = to_int(low);
    count = to_int(high - low);
    first_absent = begin - low;
    last_present = end - high;
    at_first = falloff.power(low);
    at_count = falloff.power(high - low);
  }

  /// The sums of the amplitudes, and of their squares, of all terms from 0 up to the end.
  [[nodiscard]] LANE_INLINE Lanes amplitude(const Falloff& falloff) const {
    const Shortfall top = at_first * at_count;
    return top.lack / falloff.ratio.lack + last_present * top.value;
  }
  [[nodiscard]] LANE_INLINE Lanes energy(const Falloff& falloff) const {
    const Shortfall top = at_first * at_count;
    return (top * top).lack / (falloff.ratio * falloff.ratio).lack +
           square(last_present * top.value);
  }
};

struct ComplexLanes {
  Lanes re;
  Lanes im;

  LANE_INLINE friend ComplexLanes operator*(ComplexLanes a, ComplexLanes b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
};

/// 1 - size·exp(i·angle)
LANE_INLINE ComplexLanes one_minus(Shortfall size, Ints angle) {
  const Lanes half = to_float(angle) * 0x1p-33F;
  const Lanes sine = sin_quarter(half);
  const Lanes scaled = 2.0F * size.value * sine;
  return {size.lack + scaled * sine, -scaled * cos_precise(half)};
}

/// Σ r^k·exp(iψ·(k - terms.first)) over the terms, from `above` = 1 - qⁿ and `below` = 1 - q.
LANE_INLINE ComplexLanes geometric_sum(const Terms& terms, ComplexLanes above, ComplexLanes below) {
  const Lanes scale = 1.0F / (square(below.re) + square(below.im));
  const ComplexLanes whole = above * ComplexLanes{below.re, -below.im};
  const Lanes re = whole.re * scale + terms.last_present * (1.0F - above.re) - terms.first_absent;
  const Lanes im = whole.im * scale - terms.last_present * above.im;
  return {re * terms.at_first.value, im * terms.at_first.value};
}

}  // namespace racksynth::RACKSYNTH_ISA
