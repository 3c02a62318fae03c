// The functions of the formula language, on lanes. Unlike those of dsp/math.hpp they take any
// argument, and outside their domain give the infinity or NaN that resets the voice.
#pragma once

#include <limits>

#include "engine/dsp/math.hpp"
#include "engine/formula/formula.hpp"

namespace racksynth::RACKSYNTH_ISA::formula_lanes {

using formula::Op;

inline constexpr float infinity = std::numeric_limits<float>::infinity();
inline constexpr float not_a_number = std::numeric_limits<float>::quiet_NaN();
inline constexpr float smallest_normal = std::numeric_limits<float>::min();

/// From here up every float is whole, and not every instruction set can round it.
inline constexpr float all_whole = 0x1p23F;

LANE_INLINE Lanes any_floor(Lanes x) { return select(abs(x) < all_whole, floor(x), x); }
LANE_INLINE Lanes any_wrap(Lanes x) { return x - select(abs(x) < all_whole, round(x), x); }

LANE_INLINE Lanes any_exp2(Lanes x) {
  return select(x < 126.0F, where(x > -126.0F, exp2(x)), x * infinity);
}

LANE_INLINE Lanes any_log2(Lanes x) {
  const Lanes outside = select(abs(x) < smallest_normal, Lanes(-infinity), not_a_number);
  return select(x >= smallest_normal, select(x < infinity, log2(x), x), outside);
}

LANE_INLINE Lanes any_tanh(Lanes x) { return select(abs(x) <= infinity, tanh(x), x); }

LANE_INLINE Lanes any_pow(Lanes base, Lanes exponent) {
  const Lanes size = any_exp2(where(exponent != 0.0F, exponent * any_log2(abs(base))));
  const Lanes half = 0.5F * exponent;
  const Lanes signed_size = select(any_floor(half) == half, size, -size);
  return select(base < 0.0F, select(any_floor(exponent) == exponent, signed_size, not_a_number),
                size);
}

/// Operands past the arity are ignored.
template <Op Which>
LANE_INLINE Lanes apply(Lanes a, Lanes b, Lanes c) {
  // clang-format off
  switch (Which) {
    case Op::square: return a * a;
    case Op::abs: return abs(a);
    case Op::sqrt: return sqrt(a);
    case Op::floor: return any_floor(a);
    case Op::frac: return a - any_floor(a);
    case Op::sin: return sin_precise(any_wrap(a));
    case Op::cos: return cos_precise(any_wrap(a));
    case Op::tan: return sin_precise(any_wrap(a)) / cos_precise(any_wrap(a));
    case Op::tanh: return any_tanh(a);
    case Op::exp2: return any_exp2(a);
    case Op::log2: return any_log2(a);
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::min: return min(a, b);
    case Op::max: return max(a, b);
    case Op::pow: return any_pow(a, b);
    case Op::less: return where(a < b, 1.0F);
    case Op::less_equal: return where(a <= b, 1.0F);
    case Op::equal: return where(a == b, 1.0F);
    case Op::not_equal: return where(a != b, 1.0F);
    case Op::select: return select(a != 0.0F, b, c);
    case Op::clamp: return clamp(a, b, c);
    case Op::mix: return mix(a, b, c);
    case Op::multiply_add: return a * b + c;
    case Op::multiply_subtract: return a * b - c;
    case Op::subtract_product: return c - a * b;
    case Op::scale_difference: return (a - b) * c;
    default: return a;
  }
  // clang-format on
}

}  // namespace racksynth::RACKSYNTH_ISA::formula_lanes
