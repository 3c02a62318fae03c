// Discrete summation done the long way, a partial at a time in double precision.
#pragma once

#include <complex>

#include "oscillator_support.hpp"

namespace racksynth::test {

struct Summation {
  double carrier_hz = 256;
  double m = 1;
  double c = 1;
  double m_offset = 0;
  double ratio = 0.5;
  double comb_angle = 0;
  double comb_phase = 0;
  int sidebands = 8;
  bool two_sided = false;

  [[nodiscard]] Settings settings(const Settings& more = {}) const {
    Settings all = {{"frequency", carrier_hz},
                    {"m", m},
                    {"c", c},
                    {"m_offset", m_offset},
                    {"amplitude_ratio", ratio},
                    {"comb_angle", comb_angle},
                    {"comb_phase", comb_phase},
                    {"sidebands", sidebands},
                    {"symmetry", two_sided ? "two_sided" : "one_sided"}};
    all.insert(all.end(), more.begin(), more.end());
    return all;
  }

  [[nodiscard]] double partial_hz(int k) const {
    return carrier_hz + k * (carrier_hz * m / c + m_offset);
  }

  /// z at `seconds`, scaled to the power of one unit sine.
  [[nodiscard]] std::complex<double> at(double seconds, double rate = exact_rate) const {
    double re = 0;
    double im = 0;
    double energy = 0;
    for (int k = two_sided ? -sidebands : 0; k <= sidebands; ++k) {
      if (std::abs(partial_hz(k)) >= rate / 2) continue;
      const double size = std::pow(static_cast<float>(ratio), std::abs(k));
      const double comb = std::numbers::pi * (comb_phase + std::abs(k) * comb_angle);
      const double wave = size * std::sin(full_turn * partial_hz(k) * seconds);
      re += wave * std::cos(comb);
      im += wave * std::sin(comb);
      energy += size * size;
    }
    return std::complex(re, im) / std::sqrt(std::max(energy, 1.0));
  }
};

/// The power by which left + i·right departs from `ideal(seconds)`, against the signal's, in dB.
/// One frame in `stride` is looked at.
template <class Ideal>
double summation_error_db(const Recording& sound, Ideal ideal, std::size_t stride = 1) {
  double error = 0;
  double signal = 0;
  for (std::size_t i = 0; i < sound.left.size(); i += stride) {
    const std::complex<double> z = ideal(static_cast<double>(i) / exact_rate);
    error += std::norm(std::complex<double>(sound.left[i], sound.right[i]) - z);
    signal += std::norm(z);
  }
  return 10 * std::log10(error / signal);
}

inline Recording summation_note(const Settings& settings, double seconds = 0.03) {
  return whole_note(lone("dsf", settings), 60, seconds, {.rate = exact_rate});
}

}  // namespace racksynth::test
