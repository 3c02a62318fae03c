#include "engine/tables/wave_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <optional>

namespace racksynth {
namespace {

constexpr double faintest_harmonic = 1e-5;  // -100 dB
constexpr double loudest_image = 5e-5;      // -86 dB

std::size_t harmonics_in_level(int level) {
  return static_cast<std::size_t>(std::exp2(level / 2.0));
}

double fourth_power(double x) { return x * x * x * x; }

/// The most that each harmonic has in any cycle, against the strongest of that cycle.
std::vector<double> harmonic_strengths(const std::vector<WaveTable::Harmonics>& cycles) {
  std::vector<double> strengths(1);
  for (const auto& cycle : cycles) {
    double strongest = 1e-12;
    for (const Complex harmonic : cycle) strongest = std::max(strongest, std::norm(harmonic));
    strengths.resize(std::max(strengths.size(), cycle.size()));
    for (std::size_t i = 0; i < cycle.size(); ++i) {
      strengths[i] = std::max(strengths[i], std::sqrt(std::norm(cycle[i]) / strongest));
    }
  }
  while (strengths.size() > 1 && strengths.back() < faintest_harmonic) strengths.pop_back();
  return strengths;
}

/// The shortest period in which the spline's images stay out of hearing. A dull wave needs little.
std::uint32_t points_needed(std::span<const double> strengths) {
  std::size_t length = std::max<std::size_t>(32, std::bit_ceil(2 * strengths.size() + 2));
  for (std::size_t h = 1; h <= strengths.size(); ++h) {
    const auto image = [&] {
      return fourth_power(static_cast<double>(h) / static_cast<double>(length - h));
    };
    while (strengths[h - 1] * image() > loudest_image) length *= 2;
  }
  return static_cast<std::uint32_t>(length);
}

/// Σ amplitude(h)·sin(2π·h·phase)
template <class Amplitude>
WaveTable sine_series_table(Amplitude amplitude) {
  WaveTable::Harmonics harmonics(harmonics_in_level(WaveTable::level_count - 1));
  for (std::size_t h = 1; h <= harmonics.size(); ++h) {
    harmonics[h - 1] = {0, -amplitude(static_cast<int>(h))};
  }
  return WaveTable({harmonics});
}

}  // namespace

WaveTable::WaveTable(const std::vector<Harmonics>& cycles, const Charge& charge)
    : cycle_count_(static_cast<std::uint32_t>(cycles.size())) {
  const std::vector<double> strengths = harmonic_strengths(cycles);
  const auto harmonics = [&](int n) { return std::min(harmonics_in_level(n), strengths.size()); };
  const auto repeats_last = [&](int n) { return n > 0 && harmonics(n) == harmonics(n - 1); };

  for (int n = 0; n < level_count; ++n) {
    if (repeats_last(n)) {
      levels_[n] = levels_[n - 1];
    } else {
      levels_[n] = {cycle_stride_, points_needed(std::span(strengths).first(harmonics(n)))};
      cycle_stride_ += levels_[n].length + guard_points;
    }
  }
  if (charge) charge(sizeof(float) * cycle_stride_ * cycles.size());
  points_.resize(cycle_stride_ * cycles.size());

  std::optional<Fourier> fourier;
  for (int n = 0; n < level_count; ++n) {
    if (n == 0 || levels_[n].length != levels_[n - 1].length) fourier.emplace(levels_[n].length);
    if (fourier && !repeats_last(n)) fill(levels_[n], harmonics(n), cycles, *fourier);
  }
}

void WaveTable::fill(const Level& level, std::size_t harmonic_count,
                     const std::vector<Harmonics>& cycles, const Fourier& fourier) {
  // The spline dulls each harmonic by a known amount, which is made up for here.
  std::vector<double> boosts;
  for (std::size_t h = 1; h <= harmonic_count; ++h) {
    const double angle = std::numbers::pi * static_cast<double>(h) / level.length;
    boosts.push_back(fourth_power(angle / std::sin(angle)));
  }
  std::vector<Complex> wave;
  for (std::size_t c = 0; c < cycles.size(); ++c) {
    wave.assign(level.length, {});
    for (std::size_t i = 0; i < std::min(harmonic_count, cycles[c].size()); ++i) {
      wave[i + 1] = std::conj(cycles[c][i]) * boosts[i];
    }
    fourier.transform(wave);
    float* target = &points_[c * cycle_stride_ + level.offset];
    for (std::uint32_t i = 0; i < level.length + guard_points; ++i) {
      target[i] = static_cast<float>(wave[(i - 1) & (level.length - 1)].real());
    }
  }
}

std::vector<WaveTable::Harmonics> analyse_cycles(std::span<const float> frames, std::size_t length,
                                                 std::size_t count) {
  const Fourier fourier(length);
  const std::size_t kept =
      std::min((length - 1) / 2, harmonics_in_level(WaveTable::level_count - 1));
  std::vector<WaveTable::Harmonics> cycles;
  std::vector<Complex> spectrum;
  for (std::size_t c = 0; c < count; ++c) {
    const auto cycle = frames.subspan(c * length, std::min(length, frames.size() - c * length));
    spectrum.assign(cycle.begin(), cycle.end());
    spectrum.resize(length);
    fourier.transform(spectrum);
    WaveTable::Harmonics& harmonics = cycles.emplace_back(kept);
    for (std::size_t i = 0; i < kept; ++i) {
      harmonics[i] = spectrum[i + 1] * (2 / static_cast<double>(length));
    }
  }
  return cycles;
}

const WaveTable& sine_table() {
  static const WaveTable table = sine_series_table([](int h) { return h == 1 ? 1.0 : 0.0; });
  return table;
}

const WaveTable& saw_table() {
  static const WaveTable table =
      sine_series_table([](int h) { return (h % 2 == 1 ? 2 : -2) / (std::numbers::pi * h); });
  return table;
}

const WaveTable& triangle_table() {
  static const WaveTable table = sine_series_table([](int h) {
    const double angle = std::numbers::pi * h;
    return h % 2 == 0 ? 0.0 : (h % 4 == 1 ? 8 : -8) / (angle * angle);
  });
  return table;
}

}  // namespace racksynth
