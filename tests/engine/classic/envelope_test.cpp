#include <algorithm>

#include "support/catch.hpp"
#include "support/player.hpp"

namespace racksynth::test {
namespace {

template <class Predicate>
double first_frame(const Samples& samples, Predicate predicate) {
  return static_cast<double>(std::find_if(samples.begin(), samples.end(), predicate) -
                             samples.begin());
}

}  // namespace

TEST_CASE("an adsr's stages end within a block of their times, for any curve and rate") {
  const double rate = GENERATE(44100.0, 192000.0);
  const double curve = GENERATE(-1.0, 0.0, 0.6);
  const Settings settings{{"attack", 0.0503},
                          {"decay", 0.1207},
                          {"sustain", 0.4},
                          {"release", 0.0805},
                          {"curve", curve}};
  Player player(Patch().voice("env", "adsr", settings), {.rate = rate});
  const NoteId note = player.note_on(60);
  Samples held = player.run(0.3).left;
  const double peak_frame = first_frame(held, [](float x) { return x >= 1; });
  CHECK_THAT(peak_frame, WithinAbs(0.0503 * rate, block_frames));
  std::fill_n(held.begin(), static_cast<int>(peak_frame), 1.0F);
  CHECK_THAT(first_frame(held, [](float x) { return x <= 0.4F; }),
             WithinAbs(0.171 * rate, block_frames));
  player.note_off(note);
  CHECK_THAT(first_frame(player.run(0.2).left, [](float x) { return x <= 0; }),
             WithinAbs(0.0805 * rate, block_frames));
}

TEST_CASE("a long stage does not drift") {
  Player player(Patch().voice("env", "adsr", {{"attack", 40}, {"curve", 0}}));
  player.note_on(60);
  player.run(39.9);
  CHECK_THAT(first_frame(player.run(0.2).left, [](float x) { return x >= 1; }),
             WithinAbs(4800, block_frames));
}

TEST_CASE("velocity scales an envelope as far as its sensitivity says") {
  const double sensitivity = GENERATE(0.0, 0.5, 1.0);
  Player player(Patch().voice("env", "adsr", {{"velocity", sensitivity}}));
  player.note_on(60, 0.2F);
  CHECK_THAT(player.run(0.05).left.back(), WithinAbs(1 - 0.8 * sensitivity, 1e-6));
}

TEST_CASE("with an input an adsr is an amplifier, and env is still the envelope") {
  Patch patch;
  patch.voice("osc", "vco")
      .voice("amp", "adsr", {{"in", "osc"}, {"decay", 0.01}, {"sustain", 0.25}});
  CHECK_THAT(amplitude_at(held_note(patch, 69, 0.2), 440), WithinRel(0.25, 1e-3));
  CHECK(held_note(patch.voice_out_from("amp.env"), 69, 0.01).back() == 0.25F);
}

TEST_CASE("a retrigger starts from the current level") {
  Player player(Patch().voice("env", "adsr",
                              {{"attack", 0.1}, {"decay", 0.01}, {"sustain", 0.5}, {"curve", 0}}));
  const NoteId note = player.note_on(60);
  player.run(0.2);
  REQUIRE(player.instrument().move(note, {.id = NoteId{9}, .key = 62}, true));
  const Samples again = player.run(0.1).left;
  CHECK_THAT(again.front(), WithinAbs(0.5, 1e-3));
  CHECK_THAT(again[2400], WithinAbs(0.75, 1e-3));
}

TEST_CASE("an ads holds its level after note-off, and keeps no voice alive") {
  Patch patch;
  patch.voice("ramp", "ads", {{"attack", 1}, {"curve", 0}});
  Player alone(patch);
  alone.note_off(alone.note_on(60));
  alone.run(0.01);
  CHECK(alone.instrument().sounding_voices() == 0);

  patch.voice("amp", "adsr", {{"release", 1}})
      .voice("both", "mixer", {{"in1", "ramp"}, {"in2", "amp"}, {"gain2", 0}});
  Player player(patch);
  const NoteId note = player.note_on(60);
  player.run(0.25);
  player.note_off(note);
  CHECK_THAT(player.run(0.5).left.back(), WithinAbs(0.25, 1e-3));
}

TEST_CASE("a wired gate retriggers an envelope, but cannot keep it open after the key") {
  Player player(Patch().voice("env", "adsr", {{"gate", "input.left"}, {"release", 0.01}}));
  const NoteId note = player.note_on(60);
  const Samples high(4800, 1);
  CHECK(peak(player.run(0.05).left) == 0);
  CHECK(player.feed(high).left.back() == 1);
  CHECK(player.run(0.05).left.back() == 0);
  CHECK(player.feed(high).left.back() == 1);
  player.note_off(note);
  player.feed(high);
  CHECK(player.instrument().sounding_voices() == 0);
}

TEST_CASE("a mixer weighs its inputs, and a vca with an audio-rate gain is a ring modulator") {
  Patch patch;
  patch.voice("a", "vco", {{"frequency", 1000}}).voice("b", "vco", {{"frequency", 300}});
  patch.voice("ring", "vca", {{"in", "a"}, {"gain", 0}}).mod("gain", "b", 1);
  patch.voice("mix", "mixer", {{"in1", "ring"}, {"in8", "b"}, {"gain8", -0.25}});
  const Samples sound = held_note(patch, 60, 0.2);
  CHECK_THAT(amplitude_at(sound, 700), WithinAbs(0.5, 1e-4));
  CHECK_THAT(amplitude_at(sound, 1300), WithinAbs(0.5, 1e-4));
  CHECK_THAT(amplitude_at(sound, 300), WithinAbs(0.25, 1e-4));
  CHECK(amplitude_at(sound, 1000) < 1e-5);
}

}  // namespace racksynth::test
