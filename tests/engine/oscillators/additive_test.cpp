#include "oscillator_support.hpp"

namespace racksynth::test {
namespace {

Value reciprocal_levels(int count) {
  std::vector<Literal> levels;
  for (int n = 1; n <= count; ++n) levels.emplace_back(1.0 / n);
  return list_of(levels);
}

}  // namespace

TEST_CASE("Partials are sines at their own ratios and levels, from 1 Hz to 29 kHz") {
  const std::vector<double> ratios = {0.0625, 1, 2.5, 7.25, 100, 1000};
  const std::vector<double> levels = {0.2, 0.3, -0.1, 0, 0.25, 0.15};
  const int hz = GENERATE(16, 29);
  const Patch patch = lone("additive", {{"frequency", hz},
                                        {"ratios", list_of({ratios.begin(), ratios.end()})},
                                        {"levels", list_of({levels.begin(), levels.end()})}});
  const Samples sound = whole_note(patch, 60, 0.5, {.rate = exact_rate}).left;
  const auto ideal = [&](double t) {
    double sum = 0;
    for (std::size_t n = 0; n < ratios.size(); ++n) {
      sum += levels[n] * std::sin(full_turn * hz * ratios[n] * t);
    }
    return sum;
  };
  CHECK(decibels(largest_difference(sound, sampled(sound.size(), exact_rate, ideal))) < -94);
}

TEST_CASE("One partial is pure to 100 dB at any pitch") {
  const float key = GENERATE(12.0F, 33.3F, 60.0F, 95.0F, 127.0F);
  const Samples sound = held_note(lone("additive"), key, 1);
  CHECK(decibels(strongest_other(sound, {key_hz(key)}, 24000)) < -100);
}

TEST_CASE("256 partials default to the harmonic series, and stop at the Nyquist frequency") {
  const Samples sound = held_note(lone("additive", {{"levels", reciprocal_levels(256)}}), 45, 0.5);
  for (const int h : {1, 2, 3, 17, 100, 200}) {
    CHECK_THAT(amplitude_at(sound, 110.0 * h), WithinRel(1.0 / h, 1e-3));
  }
  CHECK(decibels(strongest_other(sound, harmonics_of(110), 24000)) < -100);
}

TEST_CASE("Each partial falls 60 dB in its own decay time, at any rate") {
  const double rate = GENERATE(44100, 192000);
  Player player(lone("additive", {{"levels", list_of({1, 1, 1})}, {"decays", list_of({0, 2})}}),
                {.rate = rate});
  player.note_on(69);
  const Samples early = player.run(0.1).left;
  const auto between = static_cast<double>(player.run(0.9).left.size() + early.size()) / rate;
  const Samples late = player.run(0.1).left;
  const auto fall = [&](double hz) {
    return decibels(amplitude_at(early, hz, rate) / amplitude_at(late, hz, rate));
  };
  CHECK_THAT(fall(440), WithinAbs(0, 0.01));
  CHECK_THAT(fall(880), WithinAbs(30 * between, 0.05));
  CHECK_THAT(fall(1320), WithinAbs(0, 0.01));
}

TEST_CASE("A mono retrigger strikes decayed partials again") {
  Player player(lone("additive", {{"levels", list_of({0.01, 1})}, {"decays", list_of({0, 0.2})}}));
  const NoteId first = player.note_on(69);
  player.run(0.5);
  REQUIRE(player.instrument().move(first, {.id = NoteId{99}, .key = 69}, true));
  CHECK(peak(player.run(0.01).left) > 0.9);
}

TEST_CASE("One level changes while playing, without a click and without touching the others") {
  Player player(lone("additive", {{"levels", list_of({0.5, 0})}, {"frequency", 6000}}));
  player.note_on(60);
  player.run(0.01);
  player.set("voice.osc.levels.2", 0.25);
  CHECK(decibels(low_band_peak(player.run(0.2).left)) < -90);
  const Samples after = player.run(0.1).left;
  CHECK_THAT(amplitude_at(after, 6000), WithinAbs(0.5, 1e-4));
  CHECK_THAT(amplitude_at(after, 12000), WithinAbs(0.25, 1e-4));
}

TEST_CASE("A level at audio rate ring-modulates its partial alone") {
  Patch patch;
  patch.voice("ring", "additive", {{"frequency", 300}});
  patch.voice("osc", "additive", {{"levels", list_of({0.5, 0})}, {"frequency", 1000}})
      .mod("levels.2", "ring", 1);
  const Samples sound = held_note(patch, 60, 0.2);
  for (const double hz : {1000, 1700, 2300})
    CHECK_THAT(amplitude_at(sound, hz), WithinAbs(0.5, 1e-3));
  CHECK(decibels(strongest_other(sound, {1000, 1700, 2300}, 24000)) < -95);
}

TEST_CASE("A frequency at audio rate gives each partial its Bessel sidebands") {
  Patch patch;
  patch.voice("fm", "additive", {{"frequency", 100}});
  patch.voice("osc", "additive", {{"levels", list_of({1, 1})}, {"frequency", 3000}})
      .mod("offset", "fm", 100);
  const Samples sound = held_note(patch, 60, 0.3);
  CHECK_THAT(amplitude_at(sound, 3100), WithinAbs(0.44005, 1e-3));  // J1(1)
  CHECK_THAT(amplitude_at(sound, 6100), WithinAbs(0.57672, 1e-3));  // J1(2)
}

TEST_CASE("A partial that is bent past the Nyquist frequency fades out without a click") {
  const Samples sound = bent_note(lone("additive", {{"ratios", list_of({20})}}), 81, 12, 0.5);
  CHECK(peak(SampleView(sound).first(256)) > 0.99);
  CHECK(decibels(low_band_peak(sound)) < -70);
  CHECK(peak(SampleView(sound).last(256)) == 0);
}

TEST_CASE("After ten minutes partials have their levels, their pitch and their phases") {
  Player player(
      lone("additive", {{"ratios", list_of({1, 3, 7})}, {"levels", list_of({0.5, 0.3, 0.2})}}));
  player.note_on(69);
  const Samples early = player.run(0.5).left;
  for (int second = 0; second < 600; ++second) player.run(1);
  const Samples late = player.run(0.5).left;
  CHECK_THAT(amplitude_at(late, 3080), WithinRel(0.2, 1e-4));
  CHECK(std::abs(cents(strongest_hz(late), 440)) < 0.01);
  // The peak depends on how the partials line up.
  CHECK_THAT(peak(late), WithinAbs(peak(early), 1e-4));
}

TEST_CASE("Economy fades out the faintest partials, and gives them back") {
  Player player(lone("additive", {{"levels", list_of({1, 0.2, 0.02})}, {"frequency", 5000}}));
  player.note_on(60);
  player.run(0.01);
  player.instrument().set_economy(true);
  CHECK(decibels(low_band_peak(player.run(0.1).left)) < -90);
  const Samples thrifty = player.run(0.05).left;
  CHECK_THAT(amplitude_at(thrifty, 10000), WithinAbs(0.2, 1e-4));
  CHECK(amplitude_at(thrifty, 15000) < 1e-5);
  player.instrument().set_economy(false);
  player.run(0.1);
  CHECK_THAT(amplitude_at(player.run(0.05).left, 15000), WithinAbs(0.02, 1e-4));
}

TEST_CASE("More ratios than levels are refused") {
  const Patch patch = lone("additive", {{"levels", list_of({1})}, {"ratios", list_of({1, 2})}});
  CHECK_THAT(refusal_of(patch), ContainsSubstring("2 items, but \"levels\" has only 1"));
}

}  // namespace racksynth::test
