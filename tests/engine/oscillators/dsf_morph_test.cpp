#include "dsf_reference.hpp"

namespace racksynth::test {
namespace {

/// Is a pure 440 Hz at position 0 and 880 Hz at 1, so that its pitch tells its position.
Patch octave_morph(Settings settings) {
  settings.emplace_back("sidebands", 0);
  settings.emplace_back("b", table_of({{"pitch", 12}}));
  return lone("dsf", settings);
}

double position_heard(Player& player) {
  player.run(0.1);
  return std::log2(strongest_hz(player.run(0.1).left) / 440);
}

}  // namespace

TEST_CASE("All seven parameters move together to the morph's place in its range") {
  const Summation first{.carrier_hz = 200, .m = 1, .c = 1, .ratio = 0.25};
  const Value second = table_of({{"amplitude_ratio", 1},
                                 {"m", 5},
                                 {"c", 3},
                                 {"m_offset", 20},
                                 {"pitch", 24},
                                 {"comb_angle", 0.5},
                                 {"comb_phase", -1}});
  const Recording sound = summation_note(first.settings(
      {{"b", second}, {"offset", 16}, {"range_start", 1}, {"range_end", 0.375}, {"morph", 0.8}}));
  const Summation halfway{.carrier_hz = 416,
                          .m = 3,
                          .c = 2,
                          .m_offset = 10,
                          .ratio = 0.625,
                          .comb_angle = 0.25,
                          .comb_phase = -0.5};
  CHECK(summation_error_db(sound, [&](double t) { return halfway.at(t); }) < -116);
}

TEST_CASE("What the second set leaves out is the first set's") {
  Summation sum{
      .m = 3, .c = 2, .m_offset = 5, .ratio = 0.25, .comb_angle = 0.25, .comb_phase = 0.5};
  const Recording sound = summation_note(
      sum.settings({{"pitch", 12}, {"b", table_of({{"amplitude_ratio", 0.75}})}, {"morph", 1}}));
  sum.carrier_hz *= 2;
  sum.ratio = 0.75;
  CHECK(summation_error_db(sound, [&](double t) { return sum.at(t); }) < -116);
}

TEST_CASE("Modulating what the second set leaves out starts from the first set's value") {
  Summation sum{.m = 3};
  Patch patch = lone("dsf", sum.settings({{"morph", 1}}));
  patch.mod("b.m", "note.velocity", 2);
  sum.m = 5;
  CHECK(summation_error_db(whole_note(patch, 60, 0.03, {.rate = exact_rate}),
                           [&](double t) { return sum.at(t); }) < -116);
}

TEST_CASE("The morph is modulated like any parameter, at audio rate too") {
  const Summation sum{.ratio = 0.25};
  Patch patch;
  patch.voice("ramp", "phasor", {{"frequency", 512}});
  patch
      .voice("osc", "dsf",
             sum.settings({{"b", table_of({{"amplitude_ratio", 0.75}, {"comb_angle", 0.5}})}}))
      .mod("morph", "ramp", 1);
  const auto ideal = [&](double t) {
    const double position = std::fmod(512 * t, 1);
    return Summation{.ratio = 0.25 + 0.5 * position, .comb_angle = 0.5 * position}.at(t);
  };
  CHECK(summation_error_db(whole_note(patch, 60, 0.03, {.rate = exact_rate}), ideal) < -116);
}

TEST_CASE("A held note follows a change of range unless the range is per note") {
  const std::string mode = GENERATE("continuous", "per_note");
  Player player(octave_morph({{"range_mode", mode}, {"morph", 1}, {"range_end", 0.25}}));
  const NoteId first = player.note_on(69);
  CHECK_THAT(position_heard(player), WithinAbs(0.25, 1e-3));
  player.set("voice.osc.range_end", 0.75);
  CHECK_THAT(position_heard(player), WithinAbs(mode == "per_note" ? 0.25 : 0.75, 1e-3));
  player.note_off(first);
  player.note_on(69);
  CHECK_THAT(position_heard(player), WithinAbs(0.75, 1e-3));
}

TEST_CASE("A fast morph does not click") {
  const Value second =
      table_of({{"amplitude_ratio", 1}, {"m", 0.11}, {"comb_angle", 0.3}, {"pitch", 3}});
  Player player(lone("dsf", {{"frequency", 8000}, {"m", 0.1}, {"sidebands", 1024}, {"b", second}}));
  player.note_on(60);
  player.run(0.01);
  player.set("voice.osc.morph", 1);
  CHECK(decibels(low_band_peak(player.run(0.1).left)) < -60);
}

}  // namespace racksynth::test
