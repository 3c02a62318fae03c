// chorus and phaser.
#include "processor.hpp"

namespace racksynth::test {
namespace {

TEST_CASE("a chorus is a delay that swings by its rate and depth, opposite in the two channels") {
  const double rate = GENERATE(44100, 48000, 192000);
  const Scope scope = GENERATE(Scope::voice, Scope::effect);
  const int taps = GENERATE(1, 3);
  CAPTURE(rate, scope, taps);
  const Patch patch = processor(
      "chorus", {{"rate", 2}, {"depth", 0.6}, {"time", 0.01}, {"mix", 0.7}, {"taps", taps}}, scope);
  const Samples in = sine(700, 1, 0.3, rate);
  const Recording out = processed(patch, in, rate);
  for (const int side : {0, 1}) {
    Samples ideal;
    for (std::size_t n = 0; n < in.size(); ++n) {
      const double now = static_cast<double>(n) / rate;
      double wet = 0;
      for (int tap = 0; tap < taps; ++tap) {
        const double turns = 2 * (now + 1 / rate) + (tap + 0.5 * side) / taps;
        wet += std::sin(two_pi * 700 * (now - 0.01 - 0.003 * std::sin(two_pi * turns))) / taps;
      }
      ideal.push_back(static_cast<float>(0.3 * in[n] + 0.7 * wet));
    }
    CHECK(largest_difference(between(side == 0 ? out.left : out.right, 0.02, 0.29, rate),
                             between(ideal, 0.02, 0.29, rate)) < 1e-3);
  }
}

TEST_CASE("a chorus's feedback repeats the delayed signal") {
  const Patch patch = processor("chorus", {{"depth", 0}, {"feedback", -0.5}, {"mix", 1}});
  const Samples out = processed(patch, unit_impulse(0.04)).left;
  CHECK(out[480] == Approx(1).margin(1e-3));
  CHECK(out[960] == Approx(-0.5).margin(1e-3));
  CHECK(out[1440] == Approx(0.25).margin(1e-3));
}

TEST_CASE("a still phaser has the response of its all-pass chain, feedback and mix") {
  const double rate = GENERATE(44100, 192000);
  const int stages = GENERATE(2, 6, 12);
  const double feedback = GENERATE(0, -0.7);
  const Scope scope = stages == 6 ? Scope::voice : Scope::effect;
  const Patch patch = processor(
      "phaser", {{"depth", 0}, {"frequency", 900}, {"stages", stages}, {"feedback", feedback}},
      scope);
  for (const double hz : {300, 1500}) {
    const double lag =
        2 * std::atan(std::tan(two_pi / 2 * hz / rate) / std::tan(two_pi / 2 * 900 / rate));
    const std::complex<double> chain = std::polar(1.0, -stages * lag);
    const std::complex<double> wet =
        chain / (1.0 - feedback * chain * std::polar(1.0, -two_pi * hz / rate));
    CAPTURE(rate, stages, feedback, hz);
    CHECK_THAT(gain_db_at(patch, hz, 0.5, rate),
               WithinAbs(decibels(std::abs(0.5 + 0.5 * wet)), 0.05));
  }
}

TEST_CASE("a phaser's notch sweeps by its depth, a quarter of a cycle ahead on the right") {
  // Two stages have one notch, at the swept frequency: 500 Hz, and 2000 Hz at the top.
  const Patch patch =
      processor("phaser", {{"rate", 0.5}, {"depth", 2.0 / 3}, {"frequency", 500}, {"stages", 2}});
  const Recording out = processed(patch, sine(2000, 1, 2.1));
  CHECK(peak(between(out.left, 0.495, 0.505)) < 0.01);
  CHECK(peak(between(out.right, 1.995, 2.005)) < 0.01);
  CHECK(peak(between(out.right, 0.495, 0.505)) > 0.8);
  CHECK(peak(between(out.left, 1.495, 1.505)) > 0.98);
}

TEST_CASE("chorus and phaser do not click when a parameter leaps") {
  const std::string type = GENERATE("chorus", "phaser");
  const auto [name, value] = GENERATE(table<std::string, float>(
      {{"rate", 6}, {"depth", 1}, {"feedback", 0.4F}, {"mix", 1}, {"centre", 0}}));
  const bool is_chorus = type == "chorus";
  const std::string centre = is_chorus ? "time" : "frequency";
  const float far_centre = is_chorus ? 0.05F : 5000;
  CAPTURE(type, name);
  CHECK(largest_step(across_turn(processor(type, {}),
                                 "effect.it." + (name == "centre" ? centre : name),
                                 name == "centre" ? far_centre : value)) < 0.016);
}

}  // namespace
}  // namespace racksynth::test
