#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {
namespace {

Patch in_mode(Patch patch, PlayMode mode, float glide_seconds = 0,
              GlideMode glide_mode = GlideMode::always) {
  patch.header.mode = mode;
  patch.header.glide_seconds = glide_seconds;
  patch.header.glide_mode = glide_mode;
  return patch;
}

/// The key that the one voice of a "note.pitch" probe has reached after `seconds`.
double key_after(Stage& stage, double seconds) {
  return 60 + 12 * stage.run(seconds).left.back() / note_level;
}

}  // namespace

TEST_CASE("mono and legato play the last key, and go back to the ones still held") {
  Stage stage(in_mode(sine_patch(), GENERATE(PlayMode::mono, PlayMode::legato)));
  for (const int key : {67, 60, 72, 64}) stage.on(key);
  CHECK(stage.keys() == Keys{64});
  stage.off(72);
  CHECK(stage.keys() == Keys{64});
  stage.off(64);
  CHECK(stage.keys() == Keys{60});
  stage.off(60);
  CHECK(stage.keys() == Keys{67});
  CHECK(stage.engine.status().voices == 1);
  stage.off(67);
  CHECK(stage.silent());
}

TEST_CASE("mono retriggers from the current level, and legato only after a gap") {
  Patch envelope;
  envelope.voice("env", "adsr", {{"attack", 0.02}, {"decay", 0.02}, {"sustain", 0.5}});
  envelope.header.gain = 0.5;
  const PlayMode mode = GENERATE(PlayMode::mono, PlayMode::legato);
  Stage stage(in_mode(envelope, mode));
  stage.on(60);
  stage.run(0.1);
  stage.on(64);
  const Samples overlapped = stage.run(0.1).left;
  CHECK_THAT(*std::min_element(overlapped.begin(), overlapped.end()), WithinAbs(0.25, 0.001));
  CHECK_THAT(peak(overlapped), WithinAbs(mode == PlayMode::mono ? 0.5 : 0.25, 0.01));

  stage.off(60);
  stage.off(64);
  stage.run(0.01);
  stage.on(67);
  CHECK_THAT(peak(stage.run(0.1).left), WithinAbs(0.5, 0.01));
  CHECK(stage.engine.status().voices == 1);
}

TEST_CASE("a mono voice stays single under the pedal") {
  Stage stage(in_mode(sine_patch(), PlayMode::mono));
  stage.control(cc::sustain, 127);
  for (const int key : {60, 64, 67}) {
    stage.on(key);
    stage.run(0.01);
    stage.off(key);
  }
  CHECK(stage.keys() == Keys{67});
  stage.control(cc::sustain, 0);
  CHECK(stage.silent());
}

TEST_CASE("glide takes its time, always or only between overlapping keys") {
  const GlideMode when = GENERATE(GlideMode::always, GlideMode::overlap);
  Stage stage(in_mode(probe_patch("note.pitch"), PlayMode::legato, 0.2F, when));
  stage.on(60);
  CHECK_THAT(key_after(stage, 0.02), WithinAbs(60, 0.01));
  stage.on(72);
  CHECK_THAT(key_after(stage, 0.1), WithinAbs(66, 0.1));
  CHECK_THAT(key_after(stage, 0.11), WithinAbs(72, 0.01));
  stage.off(72);
  CHECK_THAT(key_after(stage, 0.05), WithinAbs(69, 0.1));
  stage.run(0.2);
  stage.off(60);
  stage.run(0.05);
  stage.on(48);
  CHECK_THAT(key_after(stage, 0.1), WithinAbs(when == GlideMode::always ? 54 : 48, 0.1));
}

TEST_CASE("the portamento controllers switch glide, time it and name its start") {
  Stage stage(probe_patch("note.pitch"));
  const auto play = [&](int key, double seconds) {
    stage.on(key);
    const double reached = key_after(stage, seconds);
    stage.off(key);
    stage.run(0.02);
    return reached;
  };
  const double seconds = 4 * (32.0 / 127) * (32.0 / 127);
  stage.control(cc::portamento_time, 32);
  play(60, 0.02);
  CHECK_THAT(play(72, 0.02), WithinAbs(72, 0.01));
  stage.control(cc::portamento, 127);
  CHECK_THAT(play(60, seconds / 2), WithinAbs(66, 0.1));
  stage.control(cc::portamento, 0);
  stage.control(cc::portamento_control, 48);
  CHECK_THAT(play(72, seconds / 4), WithinAbs(54, 0.2));
  CHECK_THAT(play(64, 0.02), WithinAbs(64, 0.01));
}

TEST_CASE("mono mode from MIDI is for its own channel, and poly mode ends it") {
  Stage stage;
  stage.control(cc::mono_on, 1);
  stage.on(60);
  stage.on(64);
  stage.channel = 1;
  stage.on(67);
  stage.on(72);
  CHECK(stage.keys() == Keys{64, 67, 72});
  stage.channel = 0;
  stage.control(cc::poly_on, 0);
  stage.on(60);
  stage.on(64);
  CHECK(stage.keys() == Keys{60, 64, 67, 72});
}

TEST_CASE("changing the mode while keys are down hangs nothing") {
  Stage stage;
  stage.on(60);
  stage.set(Target::Kind::mode, static_cast<float>(PlayMode::mono));
  stage.on(64);
  CHECK(stage.keys() == Keys{64});
  stage.set(Target::Kind::mode, static_cast<float>(PlayMode::poly));
  stage.on(67);
  CHECK(stage.keys() == Keys{64, 67});
  for (const int key : {64, 67, 60}) stage.off(key);
  CHECK(stage.silent());
}

TEST_CASE("the voice count changes while playing") {
  Stage stage;
  for (const int key : {60, 64, 67}) stage.on(key);
  stage.run(0.02);
  stage.set(Target::Kind::voices, 2);
  CHECK(stage.keys() == Keys{64, 67});
  stage.set(Target::Kind::voices, 3);
  stage.on(72);
  CHECK(stage.keys() == Keys{64, 67, 72});
}

}  // namespace racksynth::test
