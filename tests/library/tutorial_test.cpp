// Each step of docs/tutorial.md does what the page says.
#include <algorithm>
#include <cmath>

#include "control/files/library.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/player.hpp"

namespace racksynth::test {
namespace {

PatchSpec tutorial_step(const std::string& name) {
  return read_patch(source_dir() / "docs/tutorial" / (name + ".toml"),
                    {source_dir() / "config/modules"})
      .spec;
}

TEST_CASE("the tutorial lists its files as they are") {
  const std::string page = contents_of(source_dir() / "docs/tutorial.md");
  const Paths files = toml_files_in(source_dir() / "docs/tutorial");
  REQUIRE(files.size() == 6);
  for (const auto& file : files) {
    CHECK_THAT(page, ContainsSubstring("(tutorial/" + file.filename().string() + ")\n\n```toml\n" +
                                       contents_of(file) + "```\n"));
  }
  const std::string formula = "code = \"out = sin(2 * pi * in)\"\n";
  CHECK_THAT(page, ContainsSubstring(formula));
  CHECK_THAT(contents_of(source_dir() / "config/modules/ramp_sine.toml"),
             ContainsSubstring(formula));
}

TEST_CASE("tutorial step 1 is a ramp at the pitch of the note") {
  const Samples ramp = held_note(tutorial_step("1-phasor"), 57, 1);
  CHECK(*std::min_element(ramp.begin(), ramp.end()) == Approx(0).margin(0.001));
  CHECK(peak(ramp) == Approx(0.2).margin(0.001));
  CHECK(std::abs(cents(strongest_hz(ramp, 48000, 50), 220)) < 0.1);
}

TEST_CASE("tutorial step 2 turns the ramp into a pure sine") {
  const Samples tone = held_note(tutorial_step("2-sine"), 69, 1);
  CHECK(amplitude_at(tone, 440) == Approx(0.2).epsilon(0.001));
  CHECK(decibels(strongest_other(tone, {440}, 20000) / 0.2) < -90);
}

TEST_CASE("tutorial step 3 sounds at its gain while the key is down, and not after") {
  Player player(tutorial_step("3-gate"));
  const NoteId note = player.note_on(69, 0.5F);
  CHECK(peak(player.run(0.2).left) == Approx(0.25).epsilon(0.001));
  player.note_off(note);
  player.run(0.002);
  CHECK(peak(player.run(0.1).left) == 0);
}

TEST_CASE("tutorial step 4 rises, falls to its sustain level and fades") {
  Player player(tutorial_step("4-envelope"));
  const NoteId note = player.note_on(81, 0.8F);
  CHECK(peak(player.run(0.01).left) < 0.1);
  CHECK(peak(player.run(0.35).left) == Approx(0.2).epsilon(0.02));
  CHECK(peak(player.run(0.1).left) == Approx(0.1).epsilon(0.01));
  player.note_off(note);
  player.run(0.3);
  CHECK(peak(player.run(0.11).left) > 0);
  CHECK(peak(player.run(0.1).left) == 0);
}

TEST_CASE("tutorial step 5 has three partials at 0.5, 0.25 and 0.125") {
  const Samples tone = held_note(tutorial_step("5-partials"), 57, 1, 0.5);
  const double scale = 0.25 * 0.5;  // The patch's gain and its sustain level.
  CHECK(amplitude_at(tone, 220) / scale == Approx(0.5).epsilon(0.001));
  CHECK(amplitude_at(tone, 440) / scale == Approx(0.25).epsilon(0.001));
  CHECK(amplitude_at(tone, 660) / scale == Approx(0.125).epsilon(0.001));
  CHECK(decibels(strongest_other(tone, {220, 440, 660}, 20000) / scale) < -90);
}

TEST_CASE("tutorial step 6 plays a chord into one reverb, which outlasts the voices") {
  const bool room = GENERATE(true, false);
  Player player(tutorial_step("6-polyphony"));
  if (!room) player.instrument().set_macro(0, 0);
  for (const float key : {60.0F, 64.0F, 67.0F}) player.note_on(key);
  const Samples chord = player.run(1).left;
  for (const double key : {60, 64, 67}) CHECK(amplitude_at(chord, key_hz(key)) > 0.01);

  player.instrument().release_all();
  player.run(0.7);
  CHECK(player.instrument().sounding_voices() == 0);
  CHECK((rms(player.run(0.2).left) > 1e-4) == room);
}

}  // namespace
}  // namespace racksynth::test
