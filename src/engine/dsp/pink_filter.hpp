// Turns white noise pink: one-pole low-passes two octaves apart, each 6 dB below the last, add up
// to a slope of -3 dB an octave.
#pragma once

#include <array>
#include <cmath>

#include "engine/dsp/math.hpp"

namespace racksynth::RACKSYNTH_ISA {

class PinkFilter {
 public:
  static constexpr int poles = 7;
  using State = std::array<Lanes, poles>;

  explicit PinkFilter(float rate) {
    // White noise spreads its power more thinly at a higher rate.
    const float loudness = 5 * std::sqrt(rate / 48000);
    for (int k = 0; k < poles; ++k) {
      const auto octave_pairs = static_cast<float>(k);
      const float hz = 8 * std::pow(4.0F, octave_pairs);
      keep_[k] = std::exp(-2 * pi * hz / rate);
      gain_[k] = loudness * std::pow(0.5F, octave_pairs) * (1 - keep_[k]);
    }
  }

  LANE_INLINE Lanes next(State& state, Lanes white) const {
    Lanes sum = 0.0F;
#pragma GCC unroll 7
    for (int k = 0; k < poles; ++k) {
      state[k] = state[k] * keep_[k] + white * gain_[k];
      sum += state[k];
    }
    return sum;
  }

 private:
  std::array<float, poles> keep_{};
  std::array<float, poles> gain_{};
};

}  // namespace racksynth::RACKSYNTH_ISA
