#include <array>
#include <complex>

#include "oscillator_support.hpp"

namespace racksynth::test {
namespace {

struct Drawing {
  std::array<double, 4> times;
  std::array<double, 4> points;

  [[nodiscard]] Settings settings() const {
    Settings all;
    for (int n = 0; n < 4; ++n) {
      all.emplace_back("time" + std::to_string(n + 1), times[n]);
      all.emplace_back("point" + std::to_string(n + 1), points[n]);
    }
    return all;
  }

  [[nodiscard]] double at(double turns) const {
    turns -= std::floor(turns - times[0]);
    int n = 3;
    while (turns < times[n]) --n;
    const double end = n == 3 ? times[0] + 1 : times[n + 1];
    return std::lerp(points[n], points[(n + 1) % 4], (turns - times[n]) / (end - times[n]));
  }

  [[nodiscard]] double harmonic(int h) const {
    constexpr int steps = 4000;
    std::complex<double> sum;
    for (int i = 0; i < steps; ++i) {
      const double turns = (i + 0.5) / steps;
      sum += at(turns) * std::polar(2.0 / steps, full_turn * h * turns);
    }
    return std::abs(sum);
  }
};

const Drawing lopsided_drawing{{0.1, 0.2, 0.65, 0.9}, {-0.2, 1, 0.3, -0.8}};
const Drawing square_drawing{{0, 0, 0.5, 0.5}, {-1, 1, 1, -1}};
const Drawing saw_drawing{{0, 1, 1, 1}, {-1, 1, 1, 1}};

}  // namespace

TEST_CASE("A slow breakpoint wave is the drawing itself") {
  Settings settings = lopsided_drawing.settings();
  settings.emplace_back("frequency", 8);
  const Samples sound =
      whole_note(lone("breakpoint", settings), 60, 0.3, {.rate = exact_rate}).left;
  const auto ideal = [](double t) { return lopsided_drawing.at(8 * t); };
  CHECK(largest_difference(sound, sampled(sound.size(), exact_rate, ideal)) < 1e-3);
}

TEST_CASE("Corners and jumps alias 70 dB down up to C7, and keep their harmonics") {
  const Drawing drawing = GENERATE(lopsided_drawing, square_drawing, saw_drawing);
  const auto [rate, key] = GENERATE(
      table<double, float>({{48000, 96}, {48000, 90}, {48000, 57}, {44100, 96}, {192000, 96}}));
  CAPTURE(drawing.times, rate, key);
  const Samples sound =
      held_note(lone("breakpoint", drawing.settings()), key, 0.2, 0.01, {.rate = rate});
  const double hz = key_hz(key);
  const double alias = strongest_other(sound, harmonics_of(hz, rate), 10000, rate);
  CHECK(decibels(alias / drawing.harmonic(1)) < -70);
  for (int h = 1; h * hz < 7000; h += 2) {
    CHECK_THAT(decibels(amplitude_at(sound, h * hz, rate) / drawing.harmonic(h)),
               WithinAbs(0, 1.5));
  }
}

TEST_CASE("A point that is put before the previous one waits for it") {
  const auto play = [](double time3) {
    const Drawing drawing{{0, 0.5, time3, 0.75}, {0, 1, -1, 0.5}};
    return whole_note(lone("breakpoint", drawing.settings()), 60, 0.02).left;
  };
  CHECK(largest_difference(play(0.2), play(0.5)) == 0);
}

TEST_CASE("Points follow their modulation while the wave plays") {
  Patch patch;
  patch.voice("sweep", "additive", {{"frequency", 21}});
  patch.voice("osc", "breakpoint", {{"frequency", 8}})
      .mod("time2", "sweep", 0.1)
      .mod("point3", "sweep", 0.5);
  const Samples sound = whole_note(patch, 60, 0.3, {.rate = exact_rate}).left;
  const auto ideal = [](double t) {
    const double sweep = std::sin(full_turn * 21 * t);
    return Drawing{{0, 0.25 + 0.1 * sweep, 0.5, 0.75}, {0, 1, 0.5 * sweep, -1}}.at(8 * t);
  };
  CHECK(largest_difference(sound, sampled(sound.size(), exact_rate, ideal)) < 1e-3);
}

TEST_CASE("dc_block takes away a drawing's mean") {
  const bool blocked = GENERATE(false, true);
  Settings settings = Drawing{{0, 0.25, 0.5, 0.75}, {0, 1, 0, 0}}.settings();
  settings.emplace_back("dc_block", blocked);
  const Samples sound = held_note(lone("breakpoint", settings), 69, 0.1);
  CHECK_THAT(amplitude_at(sound, 0) / 2, WithinAbs(blocked ? 0 : 0.25, 1e-4));
}

}  // namespace racksynth::test
