#include <cmath>
#include <complex>
#include <numbers>

#include "support/catch.hpp"
#include "support/player.hpp"

namespace racksynth::test {
namespace {

/// The analogue frequency, relative to the cutoff, that the bilinear transform maps `hz` to.
std::complex<double> warped_s(double hz, double cutoff_hz, double rate) {
  return {0,
          std::tan(std::numbers::pi * hz / rate) / std::tan(std::numbers::pi * cutoff_hz / rate)};
}

Patch filter_on_input(const std::string& type, Settings settings) {
  settings.emplace_back("in", "input.left");
  return Patch().voice("filter", type, settings);
}

}  // namespace

TEST_CASE("a quiet ladder has the response of four poles in a loop") {
  const std::string mode = GENERATE("lowpass", "highpass", "bandpass");
  const double resonance = GENERATE(0.0, 0.8);
  const double rate = GENERATE(44100.0, 192000.0);
  const Patch patch =
      filter_on_input("ladder", {{"mode", mode}, {"cutoff", 1500}, {"resonance", resonance}});
  for (const double hz : {400.0, 1500.0, 6000.0}) {
    const auto s = warped_s(hz, 1500, rate);
    const auto zeros = mode == "lowpass" ? 1.0 : mode == "highpass" ? std::pow(s, 4) : 4.0 * s * s;
    const double ideal = decibels(std::abs(zeros / (std::pow(1.0 + s, 4) + 4 * resonance)));
    CAPTURE(mode, resonance, rate, hz);
    CHECK_THAT(gain_db_at(patch, hz, 0.01, rate), WithinAbs(ideal, 0.05));
  }
}

TEST_CASE("above resonance 1 a ladder oscillates by itself, within 15 cents of its cutoff") {
  const double cutoff = GENERATE(100.0, 700.0, 5000.0);
  const double resonance = GENERATE(1.05, 1.2);
  const Patch patch =
      Patch().voice("filter", "ladder", {{"cutoff", cutoff}, {"resonance", resonance}});
  const Samples sound = held_note(patch, 60, 0.4, 1);
  CHECK(peak(sound) > 0.1);
  CHECK(std::abs(cents(strongest_hz(sound), cutoff)) < 15);
}

TEST_CASE("below resonance 1 a ladder stays silent") {
  CHECK(peak(held_note(Patch().voice("filter", "ladder", {{"resonance", 0.99}}), 60, 0.1, 0)) == 0);
}

TEST_CASE("drive saturates a ladder, and compensation restores its bass") {
  Player player(filter_on_input("ladder", {{"cutoff", 20000}, {"drive", 20}}));
  player.note_on(60);
  const Samples sound = player.feed(sine(200, 1, 0.2)).left;
  CHECK(peak(sound) < 2.2);
  CHECK(amplitude_at(sound, 600) > 0.5);
  const Patch compensated =
      filter_on_input("ladder", {{"cutoff", 8000}, {"resonance", 0.9}, {"compensation", 1}});
  CHECK_THAT(gain_db_at(compensated, 100), WithinAbs(0, 0.05));
}

TEST_CASE("an svf has the bilinear two-pole responses") {
  const std::string mode = GENERATE("lowpass", "highpass", "bandpass", "notch");
  const double q = GENERATE(0.5, 8.0);
  const double rate = GENERATE(44100.0, 96000.0);
  const Patch patch = filter_on_input("svf", {{"mode", mode}, {"cutoff", 2000}, {"q", q}});
  for (const double hz : {300.0, 1900.0, 15000.0}) {
    const auto s = warped_s(hz, 2000, rate);
    auto zeros = mode == "lowpass" ? 1.0 : s * s;
    if (mode == "bandpass") zeros = s / q;
    if (mode == "notch") zeros += 1.0;
    CAPTURE(mode, q, rate, hz);
    CHECK_THAT(gain_db_at(patch, hz, 0.01, rate),
               WithinAbs(decibels(std::abs(zeros / (s * s + s / q + 1.0))), 0.02));
  }
}

TEST_CASE("a cutoff is modulated in octaves, the same by slow and audio-rate sources") {
  const std::string source = GENERATE("note.velocity", "input.right");
  Patch patch = filter_on_input("svf", {{"cutoff", 250}, {"q", 10}});
  Player player(patch.mod("cutoff", source, 3));
  player.note_on(60);
  const Samples tone = sine(2000, 0.01, 0.3);
  const Samples sound = player.feed(tone, Samples(tone.size(), 1)).left;
  CHECK_THAT(amplitude_at(SampleView(sound).last(4800), 2000), WithinRel(0.1, 1e-3));
}

TEST_CASE("an svf loses energy however its cutoff is thrown about") {
  Patch patch;
  patch.voice("noise", "vco", {{"wave", "noise"}});
  Player player(
      patch.voice("filter", "svf", {{"in", "input.left"}, {"q", 100}}).mod("cutoff", "noise", 10));
  player.note_on(60);
  const double struck = peak(player.feed(Samples(32, 1)).left);
  CHECK(struck > 0.1);
  CHECK(peak(SampleView(player.run(0.5).left).last(4800)) < 1e-3 * struck);
}

}  // namespace racksynth::test
