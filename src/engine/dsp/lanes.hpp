// One SIMD register of voices that reads like a float. The only file that knows an instruction
// set; everything that includes it is compiled once for each, into the namespace RACKSYNTH_ISA.
#pragma once

#include <cstdint>
#include <cstring>

#if defined(__AVX2__)
#include <immintrin.h>
#elif defined(__x86_64__)
#include <emmintrin.h>
#else
#include <arm_neon.h>
#endif

/// For the small functions of a sample loop, where a call would cost more than the work.
#define LANE_INLINE [[gnu::always_inline]] inline

namespace racksynth::RACKSYNTH_ISA {

#if defined(__AVX2__)
inline constexpr int lane_count = 8;
inline constexpr int register_count = 16;
inline constexpr const char* lanes_name = "avx2";
#elif defined(__x86_64__)
inline constexpr int lane_count = 4;
inline constexpr int register_count = 16;
inline constexpr const char* lanes_name = "sse";
#else
inline constexpr int lane_count = 4;
inline constexpr int register_count = 32;
inline constexpr const char* lanes_name = "neon";
#endif

using RawFloats [[gnu::vector_size(4 * lane_count)]] = float;
using RawSigned [[gnu::vector_size(4 * lane_count)]] = std::int32_t;
using RawUnsigned [[gnu::vector_size(4 * lane_count)]] = std::uint32_t;

/// A bool in each lane: all ones or all zeros.
struct Mask {
  RawSigned raw;

  LANE_INLINE bool operator[](int lane) const { return raw[lane] != 0; }
  LANE_INLINE friend Mask operator&(Mask a, Mask b) { return {a.raw & b.raw}; }
  LANE_INLINE friend Mask operator|(Mask a, Mask b) { return {a.raw | b.raw}; }
  LANE_INLINE friend Mask operator^(Mask a, Mask b) { return {a.raw ^ b.raw}; }
  LANE_INLINE friend Mask operator~(Mask a) { return {~a.raw}; }
};

/// A float in each lane. A float converts to it.
struct Lanes {
  RawFloats raw;

  Lanes() = default;
  LANE_INLINE Lanes(RawFloats floats) : raw(floats) {}
  LANE_INLINE Lanes(float value) : raw(value - RawFloats{}) {}

  /// From `lane_count` floats at any alignment.
  LANE_INLINE static Lanes load(const float* source) {
    RawFloats floats;
    std::memcpy(&floats, source, sizeof floats);
    return floats;
  }
  LANE_INLINE void store(float* target) const { std::memcpy(target, &raw, sizeof raw); }
  LANE_INLINE float operator[](int lane) const { return raw[lane]; }
  LANE_INLINE void set(int lane, float value) { raw[lane] = value; }

  LANE_INLINE friend Lanes operator+(Lanes a, Lanes b) { return a.raw + b.raw; }
  LANE_INLINE friend Lanes operator-(Lanes a, Lanes b) { return a.raw - b.raw; }
  LANE_INLINE friend Lanes operator*(Lanes a, Lanes b) { return a.raw * b.raw; }
  LANE_INLINE friend Lanes operator/(Lanes a, Lanes b) { return a.raw / b.raw; }
  LANE_INLINE friend Lanes operator-(Lanes a) { return -a.raw; }
  LANE_INLINE Lanes& operator+=(Lanes b) { return *this = *this + b; }
  LANE_INLINE Lanes& operator-=(Lanes b) { return *this = *this - b; }
  LANE_INLINE Lanes& operator*=(Lanes b) { return *this = *this * b; }
  LANE_INLINE friend Mask operator<(Lanes a, Lanes b) { return {a.raw < b.raw}; }
  LANE_INLINE friend Mask operator<=(Lanes a, Lanes b) { return {a.raw <= b.raw}; }
  LANE_INLINE friend Mask operator>(Lanes a, Lanes b) { return {a.raw > b.raw}; }
  LANE_INLINE friend Mask operator>=(Lanes a, Lanes b) { return {a.raw >= b.raw}; }
  LANE_INLINE friend Mask operator==(Lanes a, Lanes b) { return {a.raw == b.raw}; }
  LANE_INLINE friend Mask operator!=(Lanes a, Lanes b) { return {a.raw != b.raw}; }
};

/// A 32-bit unsigned integer in each lane. Arithmetic wraps, as a phase should.
struct Ints {
  RawUnsigned raw;

  Ints() = default;
  LANE_INLINE Ints(RawUnsigned words) : raw(words) {}
  LANE_INLINE Ints(std::uint32_t value) : raw(value + RawUnsigned{}) {}

  LANE_INLINE std::uint32_t operator[](int lane) const { return raw[lane]; }
  LANE_INLINE void set(int lane, std::uint32_t value) { raw[lane] = value; }

  LANE_INLINE friend Ints operator+(Ints a, Ints b) { return a.raw + b.raw; }
  LANE_INLINE friend Ints operator-(Ints a, Ints b) { return a.raw - b.raw; }
  LANE_INLINE friend Ints operator*(Ints a, Ints b) { return a.raw * b.raw; }
  LANE_INLINE friend Ints operator&(Ints a, Ints b) { return a.raw & b.raw; }
  LANE_INLINE friend Ints operator|(Ints a, Ints b) { return a.raw | b.raw; }
  LANE_INLINE friend Ints operator^(Ints a, Ints b) { return a.raw ^ b.raw; }
  LANE_INLINE friend Ints operator<<(Ints a, unsigned bits) { return a.raw << bits; }
  LANE_INLINE friend Ints operator>>(Ints a, unsigned bits) { return a.raw >> bits; }
  LANE_INLINE Ints& operator+=(Ints b) { return *this = *this + b; }
  LANE_INLINE friend Mask operator==(Ints a, Ints b) { return {a.raw == b.raw}; }
  LANE_INLINE friend Mask operator<(Ints a, Ints b) { return {a.raw < b.raw}; }
};

LANE_INLINE Ints bits_of(Lanes x) { return reinterpret_cast<RawUnsigned>(x.raw); }
LANE_INLINE Ints bits_of(Mask m) { return reinterpret_cast<RawUnsigned>(m.raw); }
LANE_INLINE Lanes from_bits(Ints bits) { return reinterpret_cast<RawFloats>(bits.raw); }

/// Reads the integers as signed.
LANE_INLINE Lanes to_float(Ints x) {
  return __builtin_convertvector(reinterpret_cast<RawSigned>(x.raw), RawFloats);
}

/// `x` where the mask is set and 0 elsewhere, even where `x` is not finite.
LANE_INLINE Lanes where(Mask m, Lanes x) { return from_bits(bits_of(m) & bits_of(x)); }
LANE_INLINE Ints select(Mask m, Ints yes, Ints no) { return m.raw < 0 ? yes.raw : no.raw; }
LANE_INLINE Lanes select(Mask m, Lanes yes, Lanes no) { return m.raw < 0 ? yes.raw : no.raw; }

// min and max return `b` where `a` is NaN. round and to_int go to the nearest, ties to even, and
// hold for |x| < 2^31. lane_bits has bit n set if lane n is.
#if defined(__AVX2__)
LANE_INLINE Lanes min(Lanes a, Lanes b) { return _mm256_min_ps(a.raw, b.raw); }
LANE_INLINE Lanes max(Lanes a, Lanes b) { return _mm256_max_ps(a.raw, b.raw); }
LANE_INLINE Lanes abs(Lanes x) { return from_bits(bits_of(x) & 0x7FFFFFFFU); }
LANE_INLINE Lanes sqrt(Lanes x) { return _mm256_sqrt_ps(x.raw); }
LANE_INLINE Lanes round(Lanes x) { return _mm256_round_ps(x.raw, _MM_FROUND_NO_EXC); }
LANE_INLINE Lanes floor(Lanes x) { return _mm256_floor_ps(x.raw); }
LANE_INLINE Ints to_int(Lanes x) {
  return reinterpret_cast<RawUnsigned>(_mm256_cvtps_epi32(x.raw));
}
LANE_INLINE unsigned lane_bits(Mask m) {
  return static_cast<unsigned>(_mm256_movemask_ps(reinterpret_cast<RawFloats>(m.raw)));
}
#elif defined(__x86_64__)
LANE_INLINE Lanes min(Lanes a, Lanes b) { return _mm_min_ps(a.raw, b.raw); }
LANE_INLINE Lanes max(Lanes a, Lanes b) { return _mm_max_ps(a.raw, b.raw); }
LANE_INLINE Lanes abs(Lanes x) { return from_bits(bits_of(x) & 0x7FFFFFFFU); }
LANE_INLINE Lanes sqrt(Lanes x) { return _mm_sqrt_ps(x.raw); }
LANE_INLINE Ints to_int(Lanes x) { return reinterpret_cast<RawUnsigned>(_mm_cvtps_epi32(x.raw)); }
LANE_INLINE Lanes round(Lanes x) { return to_float(to_int(x)); }
LANE_INLINE Lanes floor(Lanes x) { return round(x) - where(round(x) > x, 1.0F); }
LANE_INLINE unsigned lane_bits(Mask m) {
  return static_cast<unsigned>(_mm_movemask_ps(reinterpret_cast<RawFloats>(m.raw)));
}
#else
LANE_INLINE Lanes min(Lanes a, Lanes b) { return vminnmq_f32(a.raw, b.raw); }
LANE_INLINE Lanes max(Lanes a, Lanes b) { return vmaxnmq_f32(a.raw, b.raw); }
LANE_INLINE Lanes abs(Lanes x) { return vabsq_f32(x.raw); }
LANE_INLINE Lanes sqrt(Lanes x) { return vsqrtq_f32(x.raw); }
LANE_INLINE Lanes round(Lanes x) { return vrndnq_f32(x.raw); }
LANE_INLINE Lanes floor(Lanes x) { return vrndmq_f32(x.raw); }
LANE_INLINE Ints to_int(Lanes x) { return reinterpret_cast<RawUnsigned>(vcvtnq_s32_f32(x.raw)); }
LANE_INLINE unsigned lane_bits(Mask m) {
  return vaddvq_u32(bits_of(m).raw & RawUnsigned{1, 2, 4, 8});
}
#endif

LANE_INLINE bool any(Mask m) { return lane_bits(m) != 0; }
LANE_INLINE bool all(Mask m) { return lane_bits(m) == (1U << unsigned{lane_count}) - 1; }

/// `low` where `x` is NaN, so a clamped value is always safe to index with.
LANE_INLINE Lanes clamp(Lanes x, Lanes low, Lanes high) { return min(max(x, low), high); }

/// `x`, negated where `sign` is negative.
LANE_INLINE Lanes times_sign(Lanes x, Lanes sign) {
  return from_bits(bits_of(x) ^ (bits_of(sign) & 0x80000000U));
}

/// 0, 1, 2...
LANE_INLINE Lanes lane_numbers() {
  constexpr float numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
  return Lanes::load(numbers);
}

/// The sums of neighbouring lanes: those of `a`, then those of `b`.
LANE_INLINE Lanes add_pairs(Lanes a, Lanes b) {
#if defined(__AVX2__)
  const __m256d halves = _mm256_castps_pd(_mm256_shuffle_ps(a.raw, b.raw, 0x88) +
                                          _mm256_shuffle_ps(a.raw, b.raw, 0xDD));
  return _mm256_castpd_ps(_mm256_permute4x64_pd(halves, 0xD8));
#elif defined(__x86_64__)
  return _mm_shuffle_ps(a.raw, b.raw, 0x88) + _mm_shuffle_ps(a.raw, b.raw, 0xDD);
#else
  return vpaddq_f32(a.raw, b.raw);
#endif
}

/// Lane n of the result is the sum of the lanes of `rows[n]`.
template <int Rows = lane_count>
LANE_INLINE Lanes sum_each(const Lanes* rows) {
  if constexpr (Rows == 1) {
    return *rows;
  } else {
    return add_pairs(sum_each<Rows / 2>(rows), sum_each<Rows / 2>(rows + Rows / 2));
  }
}

/// `table[index]` for each lane. Slow beside arithmetic: one load a lane.
LANE_INLINE Lanes gather(const float* table, Ints index) {
#if defined(__AVX2__)
  return RawFloats{table[index[0]], table[index[1]], table[index[2]], table[index[3]],
                   table[index[4]], table[index[5]], table[index[6]], table[index[7]]};
#else
  return RawFloats{table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
#endif
}

}  // namespace racksynth::RACKSYNTH_ISA
