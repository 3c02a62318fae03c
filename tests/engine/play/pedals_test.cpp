#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {

TEST_CASE("a note sounds until its note-off, or a note-on of velocity 0") {
  Stage stage;
  stage.on(60);
  stage.on(64);
  CHECK(stage.keys() == Keys{60, 64});
  stage.off(60);
  CHECK(stage.keys() == Keys{64});
  stage.on(64, 0);
  CHECK(stage.silent());
}

TEST_CASE("one note-off ends a key that was pressed twice") {
  Stage stage;
  stage.on(60);
  stage.run(0.02);
  stage.on(60);
  CHECK_THAT(stage.level(), WithinAbs(1, 0.01));
  stage.off(60);
  CHECK(stage.silent());
}

TEST_CASE("a note of no length is still heard") {
  Stage stage(sine_patch(0, 0.05));
  stage.on(72);
  stage.off(72);
  CHECK(peak(stage.run(0.05).left) > 0.2 * note_level);
  CHECK(stage.silent());
}

TEST_CASE("the sustain pedal holds notes from 64 up, and lifting it spares held keys") {
  Stage stage;
  stage.on(60);
  for (const int value : {20, 64, 127, 90, 64}) stage.control(cc::sustain, value);
  stage.on(64);
  stage.off(60);
  CHECK(stage.keys() == Keys{60, 64});
  stage.control(cc::sustain, 63);
  CHECK(stage.keys() == Keys{64});
  stage.off(64);
  CHECK(stage.silent());
}

TEST_CASE("sostenuto holds only the keys that were down when it was pressed") {
  Stage stage;
  stage.on(60);
  stage.control(cc::sostenuto, 70);
  stage.on(64);
  stage.control(cc::sostenuto, 127);
  stage.run(0.01);
  stage.off(60);
  stage.off(64);
  CHECK(stage.keys() == Keys{60});
  stage.control(cc::sustain, 127);
  stage.control(cc::sustain, 0);
  CHECK(stage.keys() == Keys{60});
  stage.control(cc::sustain, 127);
  stage.control(cc::sostenuto, 0);
  CHECK(stage.keys() == Keys{60});
  stage.control(cc::sustain, 0);
  CHECK(stage.silent());
}

TEST_CASE("the soft pedal softens new notes only") {
  Stage stage(probe_patch("note.velocity"));
  stage.on(60);
  stage.control(cc::soft, 127);
  CHECK_THAT(stage.level(), WithinAbs(1, 1e-4));
  stage.off(60);
  stage.on(64);
  CHECK_THAT(stage.level(), WithinAbs(0.6, 1e-4));
}

TEST_CASE("a restrike under the pedal does not chop, and a tremolo does not pile up") {
  Patch patch = probe_patch("note.velocity");
  patch.voice("amp", "adsr",
              {{"in", "probe"}, {"attack", 0.1}, {"release", 0.005}, {"velocity", 0}});
  Stage stage(patch);
  stage.control(cc::sustain, 127);
  stage.on(60);
  stage.run(0.2);
  stage.off(60);
  stage.on(60, 10);
  const Samples after = stage.run(0.2).left;
  CHECK(*std::min_element(after.begin(), after.end()) > 0.999 * note_level);

  for (int i = 0; i < 10; ++i) {
    stage.off(60);
    stage.on(60);
    stage.run(0.05);
  }
  CHECK(stage.engine.status().voices == 2);
  stage.control(cc::sustain, 0);
  stage.run(0.05);
  CHECK(stage.engine.status().voices == 1);
}

TEST_CASE("all notes off and the mode messages respect the pedal") {
  const int number = GENERATE(123, 124, 125, 126, 127);
  Stage stage;
  stage.on(60);
  stage.control(cc::sustain, 127);
  stage.control(number, 0);
  CHECK(stage.keys() == Keys{60});
  stage.control(cc::sustain, 0);
  CHECK(stage.silent());
}

TEST_CASE("all sound off and panic cut through pedals, releases and echoes without a click") {
  Patch patch = sine_patch(0.002, 5);
  patch.effect("echo", "delay", {{"in", "voices"}, {"time", 0.05}, {"feedback", 0.8}});
  Stage stage(patch);
  stage.control(cc::sustain, 127);
  stage.on(60);
  const double usual_step = largest_step(stage.run(0.3).left);
  if (GENERATE(true, false)) {
    stage.control(cc::all_sound_off, 0);
  } else {
    stage.send(event::Panic{});
  }
  CHECK(largest_step(stage.run(0.01).left) < 1.2 * usual_step);
  CHECK(peak(stage.run(0.2).left) == 0);
}

TEST_CASE("after a panic no pedal is down") {
  Stage stage;
  stage.control(cc::sustain, 127);
  stage.send(event::Panic{});
  stage.on(60);
  CHECK(stage.keys() == Keys{60});
  stage.off(60);
  CHECK(stage.silent());
}

TEST_CASE("each channel of a part that hears them all has its own pedal and its own cut") {
  Stage stage;
  stage.control(cc::sustain, 127);
  stage.on(60);
  stage.off(60);
  stage.channel = 1;
  stage.on(64);
  stage.on(67);
  stage.off(64);
  CHECK(stage.keys() == Keys{60, 67});
  stage.control(cc::all_sound_off, 0);
  CHECK(stage.keys() == Keys{60});
}

TEST_CASE("a lost source takes its notes, pedal and bend with it, and no other's") {
  Stage stage(sine_patch(), on_channel(0));
  stage.on(60);
  stage.source = source::first_device + 1;
  stage.on(60);
  stage.on(64);
  stage.control(cc::sustain, 127);
  stage.bend(8191);
  stage.run(0.02);
  stage.send(event::SourceLost{});
  CHECK(stage.keys() == Keys{60});
  CHECK_THAT(stage.pitch(), WithinAbs(60, 0.001));
  stage.source = source::first_device;
  stage.off(60);
  CHECK(stage.silent());
}

TEST_CASE("a source that stops sending active sensing is released") {
  Stage stage;
  stage.on(60);
  stage.source = source::first_device + 1;
  stage.on(64);
  for (int i = 0; i < 4; ++i) {
    stage.message(status::active_sensing);
    stage.run(0.3);
    CHECK(stage.engine.status().voices == 2);
  }
  stage.run(0.06);
  CHECK(stage.keys() == Keys{60});
  const auto lost = stage.notices<notice::SourceTimedOut>();
  REQUIRE(lost.size() == 1);
  CHECK(lost[0].source == stage.source);
}

TEST_CASE("a part's own notes take fractional keys, lengths and the keyboard's pedal") {
  Stage stage;
  stage.source = source::osc;
  stage.send(event::PartNote{0, 60.5F, 1, 0.3F});
  CHECK_THAT(stage.pitch(), WithinAbs(60.5, 0.001));
  CHECK(peak(SampleView(stage.run(0.1).left).last(200)) > 0.99 * note_level);
  CHECK(stage.silent());

  stage.send(event::PartNote{0, 64, 1});
  stage.source = source::first_device;
  stage.control(cc::sustain, 127);
  stage.source = source::osc;
  stage.send(event::PartNote{0, 64, 0});
  CHECK(stage.keys() == Keys{64});
  stage.send(event::PartControl{0, cc::reset_controllers, 0});
  CHECK(stage.silent());
}

}  // namespace racksynth::test
