#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {

TEST_CASE("bend reaches the patch's range at both ends, and RPN 0 changes the range") {
  Patch patch = sine_patch();
  patch.header.bend_range = 5;
  Stage stage(patch, GENERATE(PartSettings{}, on_channel(0)));
  stage.on(69);
  stage.bend(8191);
  CHECK_THAT(stage.pitch(), WithinAbs(74, 0.001));
  stage.bend(-8192);
  CHECK_THAT(stage.pitch(), WithinAbs(64, 0.001));
  stage.rpn(rpn::bend_range, 12, 50);
  CHECK_THAT(stage.pitch(), WithinAbs(56.5, 0.001));
  stage.control(cc::increment, 0);
  CHECK_THAT(stage.pitch(), WithinAbs(56.49, 0.001));
  stage.rpn(rpn::none, 1);
  stage.control(cc::nrpn_high, 0);
  stage.control(cc::nrpn_low, 0);
  stage.control(cc::data_entry, 1);
  CHECK_THAT(stage.pitch(), WithinAbs(56.49, 0.001));
  stage.set(Target::Kind::bend_range, 1);
  CHECK_THAT(stage.pitch(), WithinAbs(68, 0.001));
}

TEST_CASE("a channel's bend moves its own notes and their tails, and no others") {
  Stage stage(sine_patch(0.002, 20));
  stage.on(60);
  stage.channel = 1;
  stage.on(65);
  stage.run(0.02);
  stage.off(65);
  stage.bend(8191);
  CHECK(stage.keys() == Keys{60, 67});
}

TEST_CASE("a bend sent to the part moves every note") {
  Stage stage;
  stage.channel = 5;
  stage.on(60);
  stage.send(event::PartBend{0, -0.5F});
  CHECK_THAT(stage.pitch(), WithinAbs(59, 0.001));
}

TEST_CASE("RPN 1 and 2 tune a channel") {
  Stage stage;
  stage.on(60);
  stage.rpn(rpn::fine_tuning, 0x60, 0x40);
  CHECK_THAT(stage.pitch(), WithinAbs(60.5078, 0.001));
  stage.rpn(rpn::coarse_tuning, 64 - 7);
  CHECK_THAT(stage.pitch(), WithinAbs(53.5078, 0.001));
}

TEST_CASE("volume and expression follow General MIDI's law, and pan is centred at 64") {
  Stage stage(probe_patch("note.gate"), GENERATE(PartSettings{}, on_channel(0)));
  stage.control(cc::volume, 64);
  stage.control(cc::pan, 64);
  stage.on(60);
  const Recording start = stage.run(0.02);
  CHECK_THAT(decibels(peak(start.left) / note_level), WithinAbs(-11.905, 0.01));
  CHECK(largest_difference(start.left, start.right) == 0);
  stage.control(cc::expression, 32);
  CHECK_THAT(decibels(stage.level()), WithinAbs(-11.905 - 23.946, 0.01));
  stage.control(cc::pan, 127);
  CHECK(stage.level() == 0);
  CHECK(peak(stage.run(0.01).right) > 0);
}

TEST_CASE("a part that hears every channel is not silenced by one that it is not playing") {
  Stage stage(probe_patch("note.gate"));
  stage.on(60);
  stage.run(0.01);
  stage.channel = 3;
  stage.control(cc::volume, 0);
  stage.control(cc::pan, 127);
  CHECK_THAT(stage.level(), WithinAbs(1, 1e-5));
}

TEST_CASE("a controller reaches its source with 7 bits or with 14") {
  Stage stage(probe_patch("midi.cc2"));
  stage.on(60);
  stage.control(34, 100);
  CHECK(stage.level() == 0);
  stage.control(2, 127);
  CHECK_THAT(stage.level(), WithinAbs(1, 1e-6));
  stage.control(2, 10);
  stage.control(34, 3);
  CHECK_THAT(stage.level(), WithinAbs((10 * 128 + 3) / 16383.0, 1e-6));
  stage.control(2, 11);
  CHECK_THAT(stage.level(), WithinAbs(11 * 128 / 16383.0, 1e-6));
  stage.send(event::PartControl{0, 2, 31.75F});
  CHECK_THAT(stage.level(), WithinAbs(0.25, 1e-6));
}

TEST_CASE("RPN 5 scales the wheel") {
  Stage stage(probe_patch("midi.wheel"));
  stage.on(60);
  stage.rpn(rpn::wheel_range, 2);
  stage.control(cc::wheel, 127);
  CHECK_THAT(stage.level(), WithinAbs(4, 1e-5));
}

TEST_CASE("CC88 adds low bits to the next note's velocity") {
  Stage stage(probe_patch("note.velocity"));
  stage.control(cc::fine_velocity, 64);
  stage.on(60, 10);
  stage.on(64, 10);
  CHECK_THAT(stage.level(), WithinAbs(20.5 / 127, 1e-5));
}

TEST_CASE("key pressure reaches one note and channel pressure all of them") {
  Stage stage(probe_patch("note.pressure"));
  stage.on(60);
  stage.on(64);
  stage.message(status::key_pressure, 60, 127);
  CHECK_THAT(stage.level(), WithinAbs(1, 1e-4));
  stage.message(status::channel_pressure, 32);
  CHECK_THAT(stage.level(), WithinAbs(1 + 32.0 / 127, 1e-4));
}

TEST_CASE("reset all controllers centres the bend and lifts the pedals, but keeps the volume") {
  Stage stage;
  stage.control(cc::volume, 64);
  stage.control(cc::expression, 10);
  stage.control(cc::sustain, 127);
  stage.rpn(rpn::bend_range, 12);
  stage.bend(8191);
  stage.on(60);
  stage.on(67);
  stage.off(67);
  stage.run(0.01);
  stage.control(cc::reset_controllers, 0);
  CHECK(stage.keys() == Keys{60});
  CHECK_THAT(decibels(stage.level()), WithinAbs(-11.905, 0.02));
  stage.control(cc::data_entry, 1);
  stage.bend(8191);
  CHECK(stage.keys() == Keys{72});
}

TEST_CASE("the GM, GS and XG resets end the notes and put everything back") {
  using Bytes = std::vector<std::uint8_t>;
  const Bytes reset =
      GENERATE(Bytes{0xF0, 0x7E, 0x7F, 9, 1, 0xF7}, Bytes{0xF0, 0x7E, 0x10, 9, 3, 0xF7},
               Bytes{0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7F, 0, 0x41, 0xF7},
               Bytes{0xF0, 0x43, 0x10, 0x4C, 0, 0, 0x7E, 0, 0xF7}, Bytes{});
  Stage stage;
  stage.control(cc::volume, 20);
  stage.control(cc::sustain, 127);
  stage.rpn(rpn::coarse_tuning, 70);
  stage.rpn(rpn::bend_range, 12);
  stage.sysex({0xF0, 0x7F, 0x7F, 4, 1, 0, 64, 0xF7});
  stage.on(64);
  CHECK_THAT(stage.level(), WithinRel(std::pow(20.0 / 127 * 64 / 127, 2), 0.01));
  if (reset.empty()) stage.message(status::system_reset);
  stage.sysex(reset);
  CHECK(stage.silent());
  stage.on(60);
  stage.bend(8191);
  CHECK_THAT(stage.pitch(), WithinAbs(62, 0.001));
  CHECK_THAT(stage.level(), WithinAbs(1, 0.01));
}

TEST_CASE("messages and events that are out of range are ignored") {
  Stage stage;
  stage.send(event::Midi{0x90, 200, 100});
  stage.send(event::Midi{0xB0, 255, 255});
  stage.send(event::Midi{0x10, 60, 100});
  stage.send(event::PartNote{200, 60, 1});
  stage.send(event::PartNote{0, NAN, 1});
  stage.send(event::PartControl{0, 200, 1});
  stage.send(event::PartBend{0, NAN});
  stage.send(event::SetValue{target_of(Target::Kind::knob, 0, 99999), 1});
  stage.send(event::SetValue{target_of(Target::Kind::mode, master_part), 1});
  stage.set(Target::Kind::pan, 1, 77);
  CHECK(stage.silent());
  stage.on(60);
  CHECK_THAT(stage.pitch(), WithinAbs(60, 0.001));
}

TEST_CASE("a queue is told to keep what lets go, and to coalesce only plain values") {
  const auto midi = [](int first, int second, int third) {
    return Event{.body = event::Midi{static_cast<std::uint8_t>(first),
                                     static_cast<std::uint8_t>(second),
                                     static_cast<std::uint8_t>(third)}};
  };
  for (const Event& event :
       {midi(0x83, 60, 64), midi(0x93, 60, 0), midi(0xB0, 64, 63), midi(0xB0, 123, 0),
        Event{.body = event::Panic{}}, Event{.body = event::SourceLost{}},
        Event{.body = event::PartNote{}}}) {
    CHECK(must_arrive(event));
    CHECK_FALSE(coalescing_key(event));
  }
  for (const Event& event : {midi(0x90, 60, 1), midi(0xB0, 64, 127), midi(0xB0, 6, 2)}) {
    CHECK_FALSE(must_arrive(event));
    CHECK_FALSE(coalescing_key(event));
  }
  REQUIRE(coalescing_key(midi(0xB0, 1, 5)));
  CHECK(coalescing_key(midi(0xB0, 1, 5)) == coalescing_key(midi(0xB0, 1, 6)));
  CHECK(coalescing_key(midi(0xB0, 1, 5)) != coalescing_key(midi(0xB1, 1, 5)));
  CHECK(coalescing_key(midi(0xB0, 1, 5)) != coalescing_key(midi(0xB0, 2, 5)));
}

}  // namespace racksynth::test
