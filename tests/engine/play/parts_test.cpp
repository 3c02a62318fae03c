#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {

TEST_CASE("by default a patch reaches both outputs bit for bit, with no latency") {
  Stage stage;
  Player alone(sine_patch());
  stage.on(60);
  alone.note_on(60);
  const Recording sound = stage.run(0.1);
  CHECK(largest_difference(sound.left, alone.run(0.1).left) == 0);
  CHECK(largest_difference(sound.left, sound.right) == 0);
  CHECK(peak(sound.left) > 0.99 * note_level);
}

TEST_CASE("a part hears only its channel, keys and velocities, and then transposes") {
  PartSettings settings = on_channel(2);
  settings.lowest_key = 48;
  settings.highest_key = 55;
  settings.lowest_velocity = 40;
  settings.highest_velocity = 100;
  settings.transpose = 12;
  Stage stage(sine_patch(), settings);
  stage.on(52, 64);
  stage.channel = 2;
  stage.on(60, 64);
  stage.on(52, 39);
  stage.on(52, 101);
  CHECK(stage.silent());
  stage.on(48, 40);
  stage.on(55, 100);
  CHECK(stage.keys() == Keys{60, 67});

  stage.set(Target::Kind::transpose, 0);
  settings.highest_key = 50;
  stage.engine.handle(hand_over(PartChange{0, settings}));
  CHECK(stage.keys() == Keys{60, 67});
  stage.off(48);
  stage.off(55);
  CHECK(stage.silent());
}

TEST_CASE("a part that names a device hears only the sources routed to it") {
  Stage stage(sine_patch(), {.names_device = true});
  stage.on(60);
  stage.send(event::SourceRouting{0b1});
  stage.on(64);
  stage.source = source::file;
  stage.on(67);
  CHECK(stage.keys() == Keys{64, 67});
  stage.source = source::first_device;
  stage.send(event::SourceRouting{0b10});
  CHECK(stage.keys() == Keys{67});
}

TEST_CASE("moving a part to another channel, or removing it, releases its notes") {
  Stage stage(sine_patch(), on_channel(0));
  stage.control(cc::sustain, 127);
  stage.on(60);
  CHECK(stage.keys() == Keys{60});
  stage.engine.handle(hand_over(
      PartChange{0, GENERATE(std::optional(on_channel(1)), std::optional<PartSettings>())}));
  CHECK(stage.silent());
}

TEST_CASE("sixteen parts each play their own channel") {
  Stage stage(probe_patch("note.gate"), on_channel(0));
  for (int part = 1; part < max_parts; ++part) {
    stage.add_part(part, probe_patch("note.gate"), on_channel(part));
  }
  for (stage.channel = 0; stage.channel < max_parts; stage.channel += 3) stage.on(60);
  CHECK_THAT(stage.level(), WithinAbs(6, 1e-4));
  const EngineStatus status = stage.engine.status();
  for (int part = 0; part < max_parts; ++part) {
    CHECK(status.parts[part].voices == (part % 3 == 0 ? 1 : 0));
    CHECK_THAT(status.parts[part].peak.left, WithinAbs(part % 3 == 0 ? note_level : 0, 1e-5));
  }
  CHECK_THAT(status.peak.right, WithinAbs(6 * note_level, 1e-5));
}

TEST_CASE("volume, pan, mute and the master volume move smoothly to their values") {
  Stage stage(probe_patch("note.gate"));
  stage.on(60);
  stage.run(0.02);
  const auto settles_at = [&](double left, double right) {
    const Recording sound = stage.run(0.1);
    CHECK(largest_step(sound.left) < 0.005 * note_level);
    CHECK_THAT(sound.left.back() / note_level, WithinAbs(left, 1e-5));
    CHECK_THAT(sound.right.back() / note_level, WithinAbs(right, 1e-5));
  };
  stage.set(Target::Kind::volume, 0.5);
  settles_at(0.5, 0.5);
  stage.set(Target::Kind::pan, 0.5);
  settles_at(0.5 * std::sqrt(0.5), 0.5);
  stage.set(Target::Kind::pan, -7);
  settles_at(0.5, 0);
  stage.set(Target::Kind::volume, 2, master_part);
  stage.set(Target::Kind::volume, NAN);
  settles_at(1, 0);
  stage.set(Target::Kind::mute, 1);
  settles_at(0, 0);
}

TEST_CASE("a part's own outputs are limited, and it leaves the main mix only if told to") {
  Patch loud = probe_patch("note.gate");
  loud.header.gain = 15;
  const bool in_main_mix = GENERATE(true, false);
  Stage stage(loud, {.own_outputs = true, .in_main_mix = in_main_mix});
  stage.on(60);
  Recording main{Samples(1024), Samples(1024)};
  Recording own = main;
  Cycle cycle{.frames = 1024, .output = {main.left.data(), main.right.data()}};
  cycle.part_outputs[0] = {own.left.data(), own.right.data()};
  stage.engine.process(cycle);
  CHECK(peak(own.right) > 0.9);
  CHECK(peak(own.right) < 1);
  CHECK(peak(main.left) == (in_main_mix ? peak(own.left) : 0));
  // With no such outputs, as in a rendered file, it must be heard somewhere.
  CHECK(stage.level() > 9);
}

TEST_CASE("the scope holds the newest frames") {
  Stage stage;
  stage.on(60);
  const Samples sound = stage.run(0.2).left;
  Recording scope{Samples(Engine::scope_frames), Samples(Engine::scope_frames)};
  stage.engine.read_scope(scope.left, scope.right);
  CHECK(largest_difference(scope.right, SampleView(sound).last(Engine::scope_frames)) == 0);
}

}  // namespace racksynth::test
