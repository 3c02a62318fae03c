#include "engine/tables/sinc_kernels.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace racksynth {
namespace {

constexpr double sinc_half_width = SincKernel::fewest_taps / 2.0;  // In frames of the slower rate.
constexpr double sinc_cutoff = 0.432;  // Puts the start of the stop band just under 0.5.
constexpr double kaiser_beta = 6.4;

/// Unscaled, for `x` from -1 to 1: the power series of the Bessel function I0.
double kaiser_window(double x) {
  const double quarter_square = kaiser_beta * kaiser_beta * (1 - x * x) / 4;
  double term = 1;
  double sum = 1;
  for (int k = 1; k <= 12; ++k) {
    term *= quarter_square * (1.0 / (k * k));
    sum += term;
  }
  return sum;
}

/// The taps that read `fraction` of a frame past tap `taps / 2 - 1`, with unit gain at DC.
std::vector<float> sinc_row(int taps, double stretch, double fraction) {
  const int centre = taps / 2 - 1;
  std::vector<float> row(taps);
  for (int tap = 0; tap < taps; ++tap) {
    const double time = (tap - centre - fraction) / stretch;
    if (std::abs(time) >= sinc_half_width) continue;
    const double angle = 2 * std::numbers::pi * sinc_cutoff * time;
    const double sinc = angle == 0 ? 1 : std::sin(angle) / angle;
    row[tap] = static_cast<float>(sinc * kaiser_window(time / sinc_half_width));
  }
  const auto sum = static_cast<float>(std::accumulate(row.begin(), row.end(), 0.0));
  for (float& tap : row) tap /= sum;
  return row;
}

SincKernel stretched_kernel(double stretch) {
  constexpr int phases = 1U << SincKernel::phase_bits;
  const double groups = std::ceil(2 * sinc_half_width * stretch / SincKernel::tap_multiple);
  SincKernel kernel{.taps = static_cast<int>(groups) * SincKernel::tap_multiple};
  std::vector<float> row = sinc_row(kernel.taps, stretch, 0);
  for (int phase = 1; phase <= phases; ++phase) {
    std::vector<float> next = sinc_row(kernel.taps, stretch, static_cast<double>(phase) / phases);
    kernel.rows.insert(kernel.rows.end(), row.begin(), row.end());
    for (int tap = 0; tap < kernel.taps; ++tap) kernel.rows.push_back(next[tap] - row[tap]);
    row = std::move(next);
  }
  return kernel;
}

}  // namespace

const SincKernels& sinc_kernels() {
  static const SincKernels kernels = [] {
    SincKernels made;
    for (int n = 0; n <= kernels_per_octave; ++n) {
      made[n] = stretched_kernel(std::exp2(static_cast<double>(n) / kernels_per_octave));
    }
    return made;
  }();
  return kernels;
}

std::vector<float> at_half_rate(const std::vector<float>& frames) {
  constexpr std::size_t taps = SincKernel::most_taps;
  const float* row = sinc_kernels().back().rows.data();
  std::vector<float> padded(frames.size() + taps);
  for (std::size_t n = 0; n < frames.size(); ++n) padded[n + taps / 2 - 1] = frames[n];

  std::vector<float> halved(frames.size() / 2);
  for (std::size_t n = 0; n < halved.size(); ++n) {
    // Separate sums, which the compiler may keep in vector registers.
    std::array<float, SincKernel::tap_multiple> sums{};
    for (std::size_t first = 0; first < taps; first += sums.size()) {
#pragma GCC unroll 8
      for (std::size_t k = 0; k < sums.size(); ++k) {
        sums[k] += row[first + k] * padded[2 * n + first + k];
      }
    }
    halved[n] = std::accumulate(sums.begin(), sums.end(), 0.0F);
  }
  return halved;
}

}  // namespace racksynth
