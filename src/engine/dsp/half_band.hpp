// Doubling and halving the sample rate, for oversampling. Audio thread.
//
// Each is an elliptic half-band filter, split into two chains of all-pass sections that run at the
// lower rate (Valenzuela and Constantinides, 1983). That takes a few multiplications and a few
// frames of delay where a linear-phase filter takes dozens of each. Doubling and then halving
// leaves every frequency at its own level, though not in its own phase.
#pragma once

#include <array>
#include <cstddef>

#include "engine/dsp/lanes.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// For the first doubling. From 48 kHz it passes 20 kHz, and is 96 dB down from 28 kHz.
inline constexpr std::array<float, 6> steep_half_band = {0.0441819091F, 0.16418886F,  0.330744162F,
                                                         0.515086943F,  0.702052852F, 0.894889642F};
/// For the second, which has an empty octave to fall in. From 96 kHz it is 116 dB down from 72 kHz.
inline constexpr std::array<float, 4> gentle_half_band = {0.0424547099F, 0.17073985F, 0.393319893F,
                                                          0.745713589F};

/// Lane state for one direction.
template <const auto& Coefficients>
struct HalfBand {
  static constexpr std::size_t sections = Coefficients.size();

  /// The last input of each section, the two chains in turn, and then the chains' last outputs.
  std::array<Lanes, sections + 2> last;

  /// Writes twice `frames` to `out`.
  template <class Frames>
  void up(const Frames& in, int frames, Lanes* out) {
    HalfBand filter = *this;
    for (int i = 0; i < frames; ++i, out += 2) {
      filter.tick(in[i], in[i]);
      out[0] = filter.last[sections];
      out[1] = filter.last[sections + 1];
    }
    *this = filter;
  }

  /// Reads twice `frames` from `in`, which `out` may be.
  void down(const Lanes* in, int frames, Lanes* out) {
    HalfBand filter = *this;
    for (int i = 0; i < frames; ++i, in += 2) {
      filter.tick(in[1], in[0]);
      out[i] = (filter.last[sections] + filter.last[sections + 1]) * 0.5F;
    }
    *this = filter;
  }

  /// Empties the filter in every other lane than these.
  LANE_INLINE void keep(Mask lanes) {
    for (Lanes& value : last) value = where(lanes, value);
  }

  LANE_INLINE void tick(Lanes first, Lanes second) {
#pragma GCC unroll 4
    for (std::size_t n = 0; n < sections; n += 2) {
      first = section(n, first);
      second = section(n + 1, second);
    }
    last[sections] = first;
    last[sections + 1] = second;
  }

  LANE_INLINE Lanes section(std::size_t n, Lanes x) {
    const Lanes y = (x - last[n + 2]) * Coefficients[n] + last[n];
    last[n] = x;
    return y;
  }
};

}  // namespace racksynth::RACKSYNTH_ISA
