#include <cmath>
#include <numbers>

#include "support/catch.hpp"
#include "support/player.hpp"

namespace racksynth::test {
namespace {

constexpr double c7 = 96;

Patch lone_vco(const Settings& settings) { return Patch().voice("osc", "vco", settings); }

double ideal_harmonic(const std::string& wave, int k, double width) {
  const double pi = std::numbers::pi;
  if (wave == "saw") return 2 / (pi * k);
  if (wave == "square") return 4 / (pi * k) * std::abs(std::sin(pi * k * width));
  return k % 2 == 1 ? 8 / (pi * pi * k * k) : 0;
}

double band_power_db(SampleView noise, double centre_hz) {
  double power = 0;
  int count = 0;
  for (std::size_t start = 0; start + 4800 <= noise.size(); start += 4800) {
    for (int k = -4; k <= 4; ++k, ++count) {
      power += std::pow(amplitude_at(noise.subspan(start, 4800), centre_hz * (1 + 0.05 * k)), 2);
    }
  }
  return 10 * std::log10(power / count);
}

}  // namespace

TEST_CASE("a vco is in tune within 0.1 cent at every rate") {
  const double rate = GENERATE(44100.0, 48000.0, 192000.0);
  const float key = GENERATE(21.0F, 60.5F, 108.0F);
  const Samples sound = held_note(lone_vco({}), key, key < 30 ? 1.0 : 0.2, 0.01, {.rate = rate});
  CHECK(std::abs(cents(strongest_hz(sound, rate), key_hz(key))) < 0.1);
}

TEST_CASE("pitch and ratio scale the note or the fixed frequency, and offset is added last") {
  Settings settings{{"pitch", 7}, {"ratio", 1.5}, {"offset", 11}};
  const double factor = 1.5 * std::exp2(7.0 / 12);
  CHECK_THAT(strongest_hz(held_note(lone_vco(settings), 69, 0.2)),
             WithinAbs(440 * factor + 11, 0.02));
  settings.emplace_back("frequency", 100);
  CHECK_THAT(strongest_hz(held_note(lone_vco(settings), 69, 0.2)),
             WithinAbs(100 * factor + 11, 0.02));
}

TEST_CASE("a sine has the peak of its level, and distortion under -100 dB") {
  const Samples sound = held_note(lone_vco({{"level", 0.5}}), 69, 0.3);
  CHECK_THAT(amplitude_at(sound, 440), WithinRel(0.5, 1e-4));
  double distortion = 0;
  for (int k = 2; k <= 20; ++k) distortion += std::pow(amplitude_at(sound, 440 * k), 2);
  CHECK(decibels(std::sqrt(distortion) / 0.5) < -100);
  CHECK(decibels(strongest_other(sound, {440}, 24000) / 0.5) < -100);
}

TEST_CASE("aliases below 10 kHz are 70 dB down, and harmonics within 1.5 dB of ideal") {
  using Shape = std::pair<std::string, double>;
  const Shape shape = GENERATE(Shape{"saw", 0.5}, Shape{"triangle", 0.5}, Shape{"square", 0.5},
                               Shape{"square", 0.3}, Shape{"square", 0.03});
  const auto key = static_cast<float>(GENERATE(69.0, 91.0, 95.0, c7));
  CAPTURE(shape.first, shape.second, key);
  const double hz = key_hz(key);
  const Samples sound =
      held_note(lone_vco({{"wave", shape.first}, {"pulse_width", shape.second}}), key, 0.3);
  CHECK(decibels(strongest_other(sound, harmonics_of(hz), 10000) / amplitude_at(sound, hz)) < -70);
  for (int k = 1; k * hz < 10000; ++k) {
    const double ideal = ideal_harmonic(shape.first, k, shape.second);
    if (ideal > 1e-4) CHECK_THAT(decibels(amplitude_at(sound, k * hz) / ideal), WithinAbs(0, 1.5));
  }
}

TEST_CASE("a wave built from its edges equals one built frame by frame, in either direction") {
  const std::string wave = GENERATE("saw", "square");
  const float key = GENERATE(12.0F, 60.0F, 104.0F);
  const double ratio = GENERATE(1.0, -1.0);
  const double vibrato = GENERATE(0.0, 0.5);
  CAPTURE(wave, key, ratio, vibrato);
  const auto play = [&](const std::string& silence) {
    Patch patch;
    patch.voice("fast", "vco", {{"level", 0}}).voice("slow", "lfo", {{"level", 0}});
    patch.voice("vibrato", "lfo", {{"rate", 7}});
    patch.voice("osc", "vco",
                {{"wave", wave},
                 {"pulse_width", 0.2},
                 {"unison", 3},
                 {"spread", 0.5},
                 {"offset", (ratio - 1) * key_hz(key)}});
    // Both silences are always wired, so that the copies start from the same phases.
    patch.mod("level", "fast", 1).mod("level", "slow", 1);
    patch.mod("pitch", "vibrato", vibrato).mod("ratio", silence, 1);
    return held_note(patch, key, 0.15, 0);
  };
  const Samples from_edges = play("slow");
  CHECK(rms(from_edges) > 0.3);
  CHECK(largest_difference(from_edges, play("fast")) < (vibrato > 0 ? 3e-3 : 1e-5));
}

TEST_CASE("a saw still wraps round as its frequency leaps through zero") {
  Patch patch;
  patch.voice("leap", "lfo", {{"wave", "square"}, {"rate", 90}});
  patch.voice("osc", "vco", {{"wave", "saw"}}).mod("offset", "leap", 5000);
  const double highest = peak(held_note(patch, 40, 0.3));
  CHECK(highest > 0.5);
  CHECK(highest <= 1.4);  // What the treble lift makes of an edge that is not smoothed at all.
}

TEST_CASE("an oscillator past the Nyquist frequency is silent") {
  CHECK(peak(held_note(lone_vco({{"wave", "saw"}, {"ratio", 64}}), 69, 0.02)) == 0);
}

TEST_CASE("unison copies are spaced evenly out to the detune, and share the power") {
  const Samples sound = held_note(lone_vco({{"unison", 5}, {"detune", 100}}), 93, 0.5);
  for (const double copy : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
    CHECK_THAT(amplitude_at(sound, key_hz(93 + copy)), WithinRel(1 / std::sqrt(5.0), 1e-3));
  }
}

TEST_CASE("spread pans unison copies apart, and at 0 leaves them mono") {
  const double spread = GENERATE(0.0, 1.0);
  Player player(lone_vco({{"unison", 2}, {"detune", 100}, {"spread", spread}}));
  player.note_on(93);
  const Recording sound = player.run(0.3);
  CHECK_THAT(amplitude_at(sound.left, key_hz(92)), WithinAbs(std::sqrt((1 + spread) / 2), 1e-3));
  CHECK_THAT(amplitude_at(sound.right, key_hz(92)), WithinAbs(std::sqrt((1 - spread) / 2), 1e-3));
}

TEST_CASE("hard sync gives the master's period, with its jumps smoothed") {
  const std::string wave = GENERATE("saw", "square", "sine", "triangle");
  CAPTURE(wave);
  Patch patch;
  patch.voice("master", "vco")
      .voice("slave", "vco", {{"wave", wave}, {"ratio", 2.37}, {"sync", "master"}});
  const Samples sound = held_note(patch, 77, 0.3);
  const double hz = key_hz(77);
  CHECK(amplitude_at(sound, 2 * hz) > 0.2);
  const double limit_db = wave == "saw" || wave == "square" ? -70 : -55;
  CHECK(decibels(strongest_other(sound, harmonics_of(hz), 10000)) < limit_db);
}

TEST_CASE("white noise is flat, and pink noise falls 3 dB an octave") {
  const bool pink = GENERATE(false, true);
  const Samples noise = held_note(lone_vco({{"wave", pink ? "pink" : "noise"}}), 60, 8);
  CHECK(rms(noise) > 0.15);
  CHECK(rms(noise) < 0.6);
  const double reference = band_power_db(noise, 1000);
  for (const int octaves : {-2, 2, 3}) {
    CHECK_THAT(band_power_db(noise, std::ldexp(1000, octaves)) - reference,
               WithinAbs(pink ? -3.01 * octaves : 0, 1));
  }
}

TEST_CASE("noise differs from voice to voice and from module to module") {
  Patch patch;
  patch.voice("a", "vco", {{"wave", "noise"}}).voice("b", "vco", {{"wave", "noise"}});
  Player player(patch.voice("sum", "vca", {{"in", list_of({"a", "b"})}}));
  for (int voice = 0; voice < 8; ++voice) player.note_on(60);
  // Sixteen unrelated sources add in power; any two alike would add in amplitude.
  CHECK_THAT(rms(player.run(1).left), WithinRel(std::sqrt(16.0 / 3), 0.02));
}

TEST_CASE("an operator's sidebands have the Bessel values within 0.1 dB") {
  const double index = GENERATE(0.5, 2.0, 7.0);
  Patch patch;
  patch.voice("mod", "operator", {{"frequency", 190}, {"level", index}});
  patch.voice("carrier", "operator", {{"frequency", 6000}, {"in", "mod"}});
  const Samples sound = held_note(patch, 60, 0.2);
  for (int k = -10; k <= 10; ++k) {
    const double ideal = std::abs(std::cyl_bessel_j(std::abs(k), index));
    if (ideal < 1e-3) continue;
    CHECK_THAT(decibels(amplitude_at(sound, 6000 + 190 * k) / ideal), WithinAbs(0, 0.1));
  }
}

TEST_CASE("an operator's feedback gives the harmonics of Kepler's equation") {
  constexpr double feedback = 0.8;
  const Samples sound =
      held_note(Patch().voice("op", "operator", {{"feedback", feedback}}), 33, 0.5);
  for (int k = 1; k <= 5; ++k) {
    const double ideal = 2 * std::cyl_bessel_j(k, k * feedback) / (k * feedback);
    CHECK_THAT(decibels(amplitude_at(sound, 55 * k) / ideal), WithinAbs(0, 0.1));
  }
}

}  // namespace racksynth::test
