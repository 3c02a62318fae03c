// Elementary functions on lanes. None calls the C library. Errors are the largest over the domain.
#pragma once

#include <numbers>

#include "engine/dsp/lanes.hpp"

namespace racksynth::RACKSYNTH_ISA {

inline constexpr float pi = std::numbers::pi_v<float>;

/// c0 + c1·x + c2·x² + ...
template <class... Rest>
LANE_INLINE Lanes polynomial(Lanes x, Lanes c0, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return c0;
  } else {
    return c0 + x * polynomial(x, rest...);
  }
}

LANE_INLINE Lanes square(Lanes x) { return x * x; }
LANE_INLINE Lanes mix(Lanes a, Lanes b, Lanes amount) { return a + (b - a) * amount; }
LANE_INLINE Mask is_finite(Lanes x) { return abs(x) < 3e38F; }

/// The same angle within ±0.5 turns.
LANE_INLINE Lanes wrap_turns(Lanes turns) { return turns - round(turns); }

/// A phase is a 32-bit integer that wraps once a turn, and so never drifts or loses precision.
/// This reads one as -0.5 to 0.5 turns.
LANE_INLINE Lanes phase_turns(Ints phase) { return to_float(phase) * 0x1p-32F; }
/// The same to 23 bits, give or take a whole turn: for an angle that will be wrapped anyway.
LANE_INLINE Lanes unwrapped_turns(Ints phase) {
#if defined(__x86_64__)
  return from_bits((phase >> 9U) | bits_of(Lanes(1.0F)));  // Leaves the multipliers to the sine.
#else
  return phase_turns(phase);  // One instruction.
#endif
}
/// For |turns| < 0.5.
LANE_INLINE Ints to_phase(Lanes turns) { return to_int(turns * 0x1p32F); }

/// gain · sin(2π·turns) for |turns| ≤ 0.5, within 6e-6 (-104 dB). A gain that is the same all
/// through a loop costs nothing.
LANE_INLINE Lanes sin_turns(Lanes turns, Lanes gain = 1.0F) {
  return turns * polynomial(square(turns), 6.2830558F * gain, -41.3312143F * gain,
                            81.3668148F * gain, -74.4780012F * gain, 32.7813938F * gain);
}

/// sin(2π·turns) for |turns| ≤ 0.25, to float precision even close to zero.
LANE_INLINE Lanes sin_quarter(Lanes turns) {
  return turns * polynomial(square(turns), 6.28318527F, -41.3416775F, 81.6022315F, -76.5749972F,
                            39.7109526F);
}

/// sin and cos of 2π·turns for |turns| ≤ 0.5, to float precision.
LANE_INLINE Lanes sin_precise(Lanes turns) {
  return sin_quarter(times_sign(min(abs(turns), 0.5F - abs(turns)), turns));
}
LANE_INLINE Lanes cos_precise(Lanes turns) { return sin_quarter(0.25F - abs(turns)); }

/// tan(π·x) for 0 ≤ x < 0.5, to float precision.
LANE_INLINE Lanes tan_pi(Lanes x) { return sin_quarter(0.5F * x) / sin_quarter(0.25F - 0.5F * x); }

/// 2^x within 2e-7 of its value, and exact at whole numbers. `x` is limited to ±126.
LANE_INLINE Lanes exp2(Lanes x) {
  x = clamp(x, -126.0F, 126.0F);
  const Ints whole = to_int(x);
  const Lanes power = polynomial(x - to_float(whole), 1.0F, 0.693146978F, 0.240222421F,
                                 0.0555073374F, 0.00967151281F, 0.00132647272F);
  return from_bits(bits_of(power) + (whole << 23U));
}

/// log2(x) for a normal x > 0, to float precision.
LANE_INLINE Lanes log2(Lanes x) {
  // Splits x into 2^exponent · mantissa, with the mantissa between √½ and √2.
  const Ints exponent_bits = (bits_of(x) - bits_of(Lanes(0.70710678F))) & 0xFF800000U;
  const Lanes mantissa = from_bits(bits_of(x) - exponent_bits);
  const Lanes s = (mantissa - 1.0F) / (mantissa + 1.0F);
  return to_float(exponent_bits) * 0x1p-23F +
         s * polynomial(square(s), 2.88539129F, 0.961470598F, 0.598981058F);
}

/// Within 2e-7.
LANE_INLINE Lanes tanh(Lanes x) {
  const Lanes e = exp2(min(x * (2 * std::numbers::log2e_v<float>), 64.0F));
  return (e - 1.0F) / (e + 1.0F);
}

}  // namespace racksynth::RACKSYNTH_ISA
