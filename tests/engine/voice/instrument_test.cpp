#include <algorithm>
#include <cmath>
#include <numbers>

#include "support/catch.hpp"
#include "support/player.hpp"

namespace racksynth::test {
namespace {

/// Each voice gives its velocity as a constant, so the output shows exactly who sounds.
Patch velocity_meter(int voices, double release = 0.5) {
  Patch patch =
      Patch().voice("env", "adsr", {{"attack", 0.005}, {"release", release}, {"curve", 0}});
  patch.header.voices = voices;
  return patch;
}

/// The most that a fade of 5 ms changes a level of 1 in a frame.
constexpr double cut_step = 1.001 / 240;

}  // namespace

TEST_CASE("with no adsr a voice fades in 5 ms at note-off") {
  Player player(Patch().voice("level", "vca", {{"in", "note.velocity"}}));
  const NoteId note = player.note_on(60);
  player.run(0.01);
  player.note_off(note);
  const Samples fade = player.run(0.01).left;
  CHECK(largest_step(fade) < cut_step);
  CHECK_THAT(fade[119], WithinAbs(0.5, 0.01));
  CHECK(fade[256] == 0);
  CHECK(player.instrument().idle());
}

TEST_CASE("sound that outlasts the last adsr is faded after the tail") {
  Patch patch;
  patch.voice("env", "adsr", {{"release", 0.1}}).voice("drone", "vco").mod("pitch", "env", 1);
  patch.header.tail_seconds = 0.3F;
  Player player(patch);
  const NoteId note = player.note_on(69);
  player.run(0.05);
  player.note_off(note);
  player.run(0.38);
  CHECK(peak(player.run(0.01).left) > 0.99);
  CHECK(largest_step(player.run(0.08).left) < 2 * std::numbers::pi * 441 / 48000);
  CHECK(player.instrument().sounding_voices() == 0);
}

TEST_CASE("a voice lasts through the gap before its echo") {
  Patch patch = velocity_meter(1, 0.01);
  Player player(
      patch.voice("echo", "delay", {{"in", "env"}, {"time", 0.5}, {"wet", 1}, {"feedback", 0}}));
  const NoteId note = player.note_on(60);
  player.run(0.02);
  player.note_off(note);
  player.run(0.1);
  CHECK(peak(player.run(0.5).left) > 0.99);
}

TEST_CASE("stealing takes the quietest released voice, then a pedalled one, then the oldest") {
  Player player(velocity_meter(5, 10));
  std::vector<NoteId> notes;
  for (const float velocity : {0.9F, 0.8F, 0.7F, 0.6F, 0.1F})
    notes.push_back(player.note_on(60, velocity));
  player.run(0.01);
  player.instrument().mark_pedalled(notes[2]);
  player.note_off(notes[3]);
  player.note_off(notes[4]);
  for (const int victim : {4, 3, 2, 0, 1}) {
    player.note_on(72, 0);
    CHECK(largest_step(player.run(0.01).left) < cut_step);
    REQUIRE(player.instrument().sounding_voices() == 5);
    for (int i = 0; i < 5; ++i) CHECK(player.instrument().voice_status(i).id != notes[victim]);
  }
}

TEST_CASE("a whole chord is stolen at once without a click, and the new one is on time") {
  Player player(velocity_meter(16));
  for (int i = 0; i < 16; ++i) player.note_on(60, 1.0F / 16);
  player.run(0.01);
  for (int i = 0; i < 16; ++i) player.note_on(60, 1.0F / 32);
  const Samples change = player.run(0.006).left;
  CHECK(change.front() > 0.99);
  CHECK(largest_step(change) < cut_step);
  CHECK_THAT(change.back(), WithinAbs(0.5, 1e-6));
}

TEST_CASE("a flood of notes leaves the newest ones playing") {
  Player player(velocity_meter(4));
  for (int i = 1; i <= 1000; ++i) {
    player.note_on(60, i > 996 ? 0.25F : 0.01F);
    if (i % 7 == 0) player.run(0.0005);
  }
  CHECK(player.run(0.02).left.back() == 1);
}

TEST_CASE("a voice that is moved to another lane goes on unchanged") {
  Patch patch;
  patch.voice("osc", "vco", {{"wave", "saw"}})
      .voice("filter", "ladder", {{"in", "osc"}, {"resonance", 0.9}});
  patch.voice("echo", "delay", {{"in", "filter"}, {"time", 0.03}}).header.voices = 64;
  Player crowded(patch);
  for (int i = 0; i < 50; ++i) crowded.note_on(40);
  Player alone(patch);
  for (Player* player : {&crowded, &alone}) {
    player->instrument().start({.id = NoteId{999}, .key = 57});
    player->run(0.02);
    for (std::uint32_t id = 1; id <= 50; ++id) player->note_off(static_cast<NoteId>(id));
    player->run(0.01);
  }
  CHECK(crowded.instrument().sounding_voices() == 1);
  CHECK(largest_difference(crowded.run(0.1).left, alone.run(0.1).left) < 1e-6);
}

TEST_CASE("lowering the voice limit fades the oldest voices") {
  Player player(velocity_meter(8));
  for (const float velocity : {0.5F, 0.25F, 0.125F}) player.note_on(60, velocity);
  player.run(0.01);
  player.instrument().set_voice_limit(1);
  CHECK(player.run(0.01).left.back() == 0.125F);
}

TEST_CASE("a glide is straight in pitch and takes its time") {
  Player player(Patch().voice("pitch", "vca", {{"in", "note.pitch"}}));
  player.instrument().start({.key = 72, .glide_from = 48.0F, .glide_seconds = 0.1F});
  const Samples pitch = player.run(0.11).left;
  CHECK_THAT(pitch[2399], WithinAbs(0, 1e-3));
  CHECK_THAT(pitch[4799], WithinAbs(1, 1e-3));
  CHECK(pitch.back() == 1);
}

TEST_CASE("a knob glides while there is sound, and jumps while there is none") {
  Player player(Patch().voice("level", "vca", {{"in", "note.velocity"}}));
  player.set("voice.level.gain", 0.5F);
  player.note_on(60);
  CHECK(player.run(0.005).left.front() == 0.5F);
  player.set("voice.level.gain", 1.5F);
  const Samples change = player.run(0.03).left;
  CHECK_THAT(change.front(), WithinAbs(0.5, 0.002));
  CHECK(largest_step(change) < 0.002);
  CHECK(change.back() == 1.5F);
}

TEST_CASE("switching a choice while it sounds makes no step") {
  Player player(Patch().voice("filter", "svf", {{"in", "note.velocity"}}));
  player.note_on(60);
  player.run(0.05);
  player.set("voice.filter.mode", 1);
  const Samples change = player.run(0.02).left;
  CHECK(change.front() > 0.99);
  CHECK(largest_step(change) < 0.01);
  CHECK_THAT(change.back(), WithinAbs(0, 1e-5));
}

TEST_CASE("a voice that blows up is reset and counted, and the others play on") {
  Patch patch;
  patch.voice("loop", "vca", {{"in", list_of({"note.gate", "loop"})}, {"gain", 0.5}})
      .mod("gain", "note.timbre", 60);
  Player player(patch);
  player.note_on(60);
  player.instrument().start({.id = NoteId{7}, .timbre = 1});
  CHECK(std::isfinite(peak(player.run(0.05).left)));
  CHECK(player.instrument().resets() == 1);
  CHECK_THAT(player.run(0.01).left.back(), WithinAbs(1, 1e-5));
}

TEST_CASE("effects that blow up are reset and counted") {
  Player player(
      velocity_meter(1).effect("loop", "vca", {{"in", list_of({"voices", "loop"})}, {"gain", 60}}));
  player.note_on(60);
  CHECK(std::isfinite(peak(player.run(0.1).left)));
  CHECK(player.instrument().resets() > 0);
}

TEST_CASE("effects ring on, then sleep; silence() empties them at once") {
  Player player(velocity_meter(1, 0.01).effect(
      "echo", "delay", {{"in", "voices"}, {"time", 0.3}, {"wet", 1}, {"feedback", 0}}));
  const NoteId note = player.note_on(60);
  player.run(0.02);
  player.note_off(note);
  const bool silenced = GENERATE(false, true);
  if (silenced) player.instrument().silence();
  player.run(0.2);
  CHECK((peak(player.run(0.2).left) > 0) == !silenced);
  player.run(1.2);
  CHECK(player.instrument().idle());
}

TEST_CASE("an effect that never falls silent is faded once the patch is ringing out") {
  Player player(Patch().effect("drone", "vco", {{"frequency", 100}}));
  CHECK(peak(player.run(0.1).left) > 0.99);
  player.instrument().ring_out();
  CHECK(largest_step(player.run(0.6).left) < 2 * std::numbers::pi * 101 / 48000);
  CHECK(player.instrument().idle());
}

}  // namespace racksynth::test
