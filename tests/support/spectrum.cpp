#include "support/spectrum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>
#include <utility>

namespace racksynth::test {
namespace {

using Complex = std::complex<double>;
constexpr double turn = 2 * std::numbers::pi;
constexpr double unbounded = std::numeric_limits<double>::infinity();
constexpr double main_lobe_bins = 7.5;

/// The seven-term Blackman-Harris window, scaled so that a sine's peak reads as its amplitude.
std::vector<double> windowed(SampleView samples) {
  constexpr double terms[] = {0.27105140069342,  -0.43329793923448, 0.21812299954311,
                              -0.06592544638803, 0.01081174209837,  -0.00077658482522,
                              0.00001388721735};
  const auto count = static_cast<double>(samples.size());
  std::vector<double> result(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double c = std::cos(turn * static_cast<double>(i) / count);
    double weight = 0;
    double previous = c;
    double current = 1;
    for (const double term : terms) {
      weight += term * current;
      previous = std::exchange(current, 2 * c * current - previous);
    }
    result[i] = samples[i] * weight * 2 / (terms[0] * count);
  }
  return result;
}

double magnitude_at(const std::vector<double>& signal, double cycles_per_frame) {
  const Complex step = std::polar(1.0, -turn * cycles_per_frame);
  Complex sum = 0;
  for (const double x : signal) sum = sum * step + x;
  return std::abs(sum);
}

/// Zero-padded at least twofold, so that a peak between bins loses under 0.15 dB.
std::vector<double> magnitudes(const std::vector<double>& signal) {
  const std::size_t size = 2 * std::bit_ceil(signal.size());
  std::vector<Complex> bins(size);
  for (std::size_t i = 0, reversed = 0; i < signal.size(); ++i) {
    bins[reversed] = signal[i];
    std::size_t bit = size / 2;
    for (; (reversed & bit) != 0; bit /= 2) reversed ^= bit;
    reversed |= bit;
  }
  std::vector<Complex> twiddles(size / 2);
  for (std::size_t k = 0; k < size / 2; ++k) {
    twiddles[k] = std::polar(1.0, -turn * static_cast<double>(k) / static_cast<double>(size));
  }
  for (std::size_t half = 1; half < size; half *= 2) {
    const std::size_t stride = size / (2 * half);
    for (std::size_t start = 0; start < size; start += 2 * half) {
      for (std::size_t k = 0; k < half; ++k) {
        const Complex odd = bins[start + half + k] * twiddles[k * stride];
        bins[start + half + k] = bins[start + k] - odd;
        bins[start + k] += odd;
      }
    }
  }
  std::vector<double> result(size / 2);
  for (std::size_t k = 0; k < result.size(); ++k) result[k] = std::sqrt(std::norm(bins[k]));
  return result;
}

}  // namespace

double decibels(double ratio) { return 20 * std::log10(std::max(ratio, 1e-20)); }

double cents(double hz, double reference_hz) { return 1200 * std::log2(hz / reference_hz); }

double key_hz(double key) { return 440 * std::exp2((key - 69) / 12); }

double peak(SampleView samples) {
  double largest = 0;
  for (const double x : samples) {
    if (!std::isfinite(x)) return unbounded;
    largest = std::max(largest, std::abs(x));
  }
  return largest;
}

double rms(SampleView samples) {
  double sum = 0;
  for (const double x : samples) sum += x * x;
  return std::sqrt(sum / static_cast<double>(samples.size()));
}

double largest_step(SampleView samples) {
  if (samples.size() < 2) return 0;
  return largest_difference(samples.first(samples.size() - 1), samples.subspan(1));
}

double largest_difference(SampleView a, SampleView b) {
  if (a.size() != b.size()) return unbounded;
  Samples difference(a.size());
  std::transform(a.begin(), a.end(), b.begin(), difference.begin(), std::minus());
  return peak(difference);
}

Samples sine(double hz, double amplitude, double seconds, double rate) {
  Samples samples(std::lround(seconds * rate));
  for (std::size_t i = 0; i < samples.size(); ++i) {
    samples[i] =
        static_cast<float>(amplitude * std::sin(turn * hz * static_cast<double>(i) / rate));
  }
  return samples;
}

double amplitude_at(SampleView samples, double hz, double rate) {
  return magnitude_at(windowed(samples), hz / rate);
}

double strongest_hz(SampleView samples, double rate, double low_hz, double high_hz) {
  const auto signal = windowed(samples);
  const auto bins = magnitudes(signal);
  const double bin_hz = rate / 2 / static_cast<double>(bins.size());
  const auto bin_at = [&](double hz) {
    return bins.begin() + std::lround(std::min(hz, rate / 2) / bin_hz);
  };
  const auto best = std::max_element(bin_at(low_hz), bin_at(high_hz)) - bins.begin();
  // The main lobe is close to a Gaussian, whose logarithm is a parabola.
  double hz = static_cast<double>(best) * bin_hz;
  for (int pass = 0; pass < 2; ++pass) {
    const auto level = [&](double at) { return std::log(magnitude_at(signal, at / rate)); };
    const double below = level(hz - bin_hz);
    const double above = level(hz + bin_hz);
    hz += bin_hz * (below - above) / (2 * (below - 2 * level(hz) + above));
  }
  return hz;
}

double strongest_other(SampleView samples, const std::vector<double>& wanted_hz, double below_hz,
                       double rate) {
  if (!std::isfinite(peak(samples))) return unbounded;
  auto bins = magnitudes(windowed(samples));
  const double bin_hz = rate / 2 / static_cast<double>(bins.size());
  const double lobe_hz = main_lobe_bins * rate / static_cast<double>(samples.size());
  const auto bin_at = [&](double hz) {
    return bins.begin() + std::lround(std::clamp(hz, 0.0, rate / 2) / bin_hz);
  };
  for (const double hz : wanted_hz) std::fill(bin_at(hz - lobe_hz), bin_at(hz + lobe_hz), 0.0);
  return *std::max_element(bins.begin(), bin_at(below_hz));
}

std::vector<double> harmonics_of(double hz, double rate) {
  std::vector<double> harmonics;
  for (int k = 0; k * hz <= rate / 2; ++k) harmonics.push_back(k * hz);
  return harmonics;
}

}  // namespace racksynth::test
