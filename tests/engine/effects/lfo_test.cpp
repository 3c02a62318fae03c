#include "processor.hpp"

namespace racksynth::test {
namespace {

Patch lfo_voice(const Settings& settings) { return Patch().voice("it", "lfo", settings); }

/// The largest difference from `ideal(seconds)` at the ends of blocks, where the LFO is computed.
template <class Ideal>
double error_from(const Samples& out, Ideal ideal, double rate = 48000) {
  double largest = 0;
  for (std::size_t n = block_frames; n <= out.size(); n += block_frames) {
    largest = std::max(largest, std::abs(out[n - 1] - ideal(static_cast<double>(n) / rate)));
  }
  return std::isfinite(peak(out)) ? largest : INFINITY;
}

double ideal_wave(const std::string& wave, double turns) {
  const double sine_value = std::sin(two_pi * turns);
  if (wave == "triangle") return std::asin(sine_value) * 4 / two_pi;
  if (wave == "saw") return 2 * (turns - std::floor(turns)) - 1;
  if (wave == "square") return sine_value > 0 ? 1 : -1;
  return sine_value;
}

TEST_CASE("each LFO wave has its shape, rate and level at every sample rate") {
  const std::string wave = GENERATE("sine", "triangle", "saw", "square");
  const double rate = GENERATE(44100, 48000, 192000);
  const bool unipolar = GENERATE(false, true);
  CAPTURE(wave, rate, unipolar);
  const Patch patch =
      lfo_voice({{"wave", wave}, {"rate", 3.137}, {"level", 0.5}, {"unipolar", unipolar}});
  const auto ideal = [&](double seconds) {
    const double value = ideal_wave(wave, 3.137 * seconds);
    return 0.5 * (unipolar ? (value + 1) / 2 : value);
  };
  CHECK(error_from(held_note(patch, 60, 1, 0, {.rate = rate}), ideal, rate) < 1e-4);
}

TEST_CASE("a random LFO holds a value for each cycle, and differs from note to note") {
  Player player(lfo_voice({{"wave", "random"}, {"rate", 50}}));
  const NoteId first = player.note_on(60);
  const Samples out = player.run(4).left;
  Samples values;
  for (std::size_t start = 0; start < out.size(); start += 960) {
    REQUIRE(out[start + 100] == out[start + 860]);
    values.push_back(out[start + 100]);
  }
  CHECK(std::adjacent_find(values.begin(), values.end()) == values.end());
  CHECK(peak(values) <= 1);
  CHECK(rms(values) == Approx(1 / std::sqrt(3)).epsilon(0.12));
  player.note_off(first);
  player.run(0.5);
  player.note_on(60);
  CHECK(player.run(0.01).left[100] != out[100]);
}

TEST_CASE("a synced LFO takes its cycle from the tempo") {
  const auto [division, beats] = GENERATE(table<std::string, double>(
      {{"1/8", 0.5}, {"1/4.", 1.5}, {"1/8t", 1.0 / 3}, {"2/1", 8}, {"1/64", 1.0 / 16}}));
  const double hz = 90.0 / 60 / beats;
  Player player(lfo_voice({{"sync", division}}));
  player.context.beats_per_minute = 90;
  player.context.beat = 0.37;
  player.note_on(60);
  CHECK(error_from(player.run(1).left, [&](double t) { return std::sin(two_pi * hz * t); }) < 1e-4);
}

TEST_CASE("a synced LFO that is not retriggered locks to the beat, and chases a leap smoothly") {
  Player player(lfo_voice({{"sync", "1/4"}, {"retrigger", false}}));
  const auto error_over = [&](double seconds) {
    const double beat = player.context.beat;
    return error_from(player.run(seconds).left,
                      [&](double t) { return std::sin(two_pi * (beat + 2 * t)); });
  };
  player.context.beat = 1000.37;
  player.note_on(60);
  CHECK(error_over(0.5) < 1e-4);
  player.context.beat += 0.4;
  CHECK(largest_step(player.run(0.05).left) < 0.005);
  CHECK(error_over(0.5) < 1e-4);
}

TEST_CASE("voices share one phase unless the LFO is retriggered") {
  const bool retrigger = GENERATE(false, true);
  Player player(lfo_voice({{"rate", 2}, {"retrigger", retrigger}}));
  player.note_on(60);
  player.run(0.25);
  player.note_on(64);
  // The second note comes half a cycle after the first.
  CHECK(peak(player.run(1).left) == Approx(retrigger ? 0 : 2).margin(1e-3));
}

TEST_CASE("a mono retrigger restarts a voice's LFO, but no note restarts an effect's") {
  Player voice(lfo_voice({{"wave", "saw"}, {"unipolar", true}}));
  const NoteId note = voice.note_on(60);
  voice.run(0.5);
  REQUIRE(voice.instrument().move(note, {.id = NoteId{99}, .key = 62}, true));
  CHECK(voice.run(0.1).left.back() == Approx(0.1).margin(1e-3));

  Patch patch = lfo_voice({});
  Player effect(patch.effect("sweep", "lfo", {{"wave", "saw"}, {"unipolar", true}}));
  effect.note_on(60);
  effect.run(0.5);
  effect.note_on(62);
  CHECK(effect.run(0.1).left.back() == Approx(0.6).margin(1e-3));
}

TEST_CASE("an LFO can be shifted, faded in and smoothed") {
  CHECK(error_from(held_note(lfo_voice({{"phase", 0.25}}), 60, 1, 0),
                   [](double t) { return std::cos(two_pi * t); }) < 1e-4);
  CHECK(error_from(held_note(lfo_voice({{"rate", 5}, {"fade_in", 0.5}}), 60, 1, 0), [](double t) {
          return std::min(2 * t, 1.0) * std::sin(two_pi * 5 * t);
        }) < 1e-3);
  const Samples square = held_note(lfo_voice({{"wave", "square"}, {"smooth", 0.1}}), 60, 1, 0);
  CHECK(square[frames_in(0.6)] == Approx(2 * std::exp(-1) - 1).margin(0.01));
}

}  // namespace
}  // namespace racksynth::test
