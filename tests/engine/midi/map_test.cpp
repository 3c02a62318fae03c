#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {
namespace {

/// A part whose level shows its volume.
class MappedStage : public Stage {
 public:
  MappedStage() : Stage(probe_patch("note.gate")) { on(60); }

  void bind(const Binding& binding) { engine.handle(hand_over(MidiMap{{binding}})); }
  void bind_volume(MidiControl moved, Binding::Mode mode = Binding::Mode::absolute) {
    bind({.control = moved, .mode = mode, .target = target_of(Target::Kind::volume, 0)});
  }
  double after(int number, int value) {
    control(number, value);
    return level();
  }
  std::vector<notice::Learned> learned() {
    run(0.02);
    return notices<notice::Learned>();
  }
};

constexpr MidiControl knob_20{MidiControl::Kind::cc, 20};

}  // namespace

TEST_CASE("a bound control moves a knob along its range and taper, and says so") {
  MappedStage stage;
  const Target gain = stage.knob("voice.probe.gain");
  stage.bind({knob_20, 2, Binding::Mode::absolute, gain, 0.4F, 0.025F, Taper::exponential});
  CHECK_THAT(stage.after(20, 0), WithinAbs(1, 1e-4));
  stage.channel = 2;
  CHECK_THAT(stage.after(20, 0), WithinAbs(4, 1e-4));
  CHECK_THAT(stage.after(20, 32), WithinAbs(4 * std::pow(16, -32.0 / 127), 1e-3));
  CHECK_THAT(stage.after(20, 127), WithinAbs(0.25, 1e-4));
  const auto changes = stage.notices<notice::ValueChanged>();
  REQUIRE(changes.size() == 3);
  CHECK(changes.back().target == gain);
  CHECK_THAT(changes.back().value, WithinAbs(0.025, 1e-6));
}

TEST_CASE("a binding for a replaced patch does nothing") {
  MappedStage stage;
  stage.bind({.control = knob_20, .target = stage.knob("voice.probe.gain")});
  stage.change_patch(0, probe_patch("note.gate"));
  stage.on(60);
  CHECK_THAT(stage.after(20, 0), WithinAbs(1, 1e-4));
  CHECK(stage.notices<notice::ValueChanged>().empty());
}

TEST_CASE("14-bit controllers, NRPNs, bend and pressure can be bound") {
  MappedStage stage;
  stage.bind_volume({MidiControl::Kind::cc14, 20});
  stage.control(20, 64);
  CHECK_THAT(stage.after(52, 100), WithinAbs(8292 / 16383.0, 1e-5));
  stage.bind_volume({MidiControl::Kind::nrpn, 130});
  stage.control(cc::nrpn_high, 1);
  stage.control(cc::nrpn_low, 2);
  stage.control(cc::data_entry, 32);
  CHECK_THAT(stage.after(cc::data_entry + cc::fine, 5), WithinAbs(4101 / 16383.0, 1e-5));
  CHECK_THAT(stage.after(cc::increment, 0), WithinAbs(4101 / 16383.0 + 1.0 / 127, 1e-5));
  stage.bind_volume({MidiControl::Kind::bend});
  stage.bend(-4096);
  CHECK_THAT(stage.level(), WithinAbs(0.25, 1e-5));
  stage.bind_volume({MidiControl::Kind::pressure});
  stage.message(status::channel_pressure, 127);
  CHECK_THAT(stage.level(), WithinAbs(1, 1e-5));
}

TEST_CASE("with pickup a value does not jump, and is let go when something else moves it") {
  MappedStage stage;
  stage.bind_volume(knob_20, Binding::Mode::pickup);
  stage.set(Target::Kind::volume, 0.5);
  CHECK_THAT(stage.after(20, 10), WithinAbs(0.5, 1e-5));
  CHECK_THAT(stage.after(20, 55), WithinAbs(0.5, 1e-5));
  CHECK_THAT(stage.after(20, 70), WithinAbs(70.0 / 127, 1e-5));
  stage.bind_volume(knob_20, Binding::Mode::pickup);
  CHECK_THAT(stage.after(20, 120), WithinAbs(120.0 / 127, 1e-5));
  stage.set(Target::Kind::volume, 0.25);
  CHECK_THAT(stage.after(20, 100), WithinAbs(0.25, 1e-5));
  CHECK_THAT(stage.after(20, 20), WithinAbs(20.0 / 127, 1e-5));
}

TEST_CASE("encoders of each kind step a value both ways") {
  using Mode = Binding::Mode;
  const auto [mode, up_3, down_10] = GENERATE(table<Mode, int, int>({
      {Mode::relative_twos_complement, 3, 118},
      {Mode::relative_offset, 67, 54},
      {Mode::relative_sign_bit, 3, 74},
  }));
  MappedStage stage;
  stage.bind_volume(knob_20, mode);
  CHECK_THAT(stage.after(20, up_3), WithinAbs(1, 1e-5));
  CHECK_THAT(stage.after(20, down_10), WithinAbs(117.0 / 127, 1e-5));
  CHECK_THAT(stage.after(20, up_3), WithinAbs(120.0 / 127, 1e-5));
}

TEST_CASE("a button toggles at each press") {
  MappedStage stage;
  stage.bind({knob_20, {}, Binding::Mode::toggle, target_of(Target::Kind::mute, 0)});
  CHECK(stage.after(20, 127) == 0);
  CHECK(stage.after(20, 0) == 0);
  CHECK_THAT(stage.after(20, 127), WithinAbs(1, 1e-5));
}

TEST_CASE("a bound controller loses its usual meaning, but a pedal still comes up") {
  MappedStage stage;
  const Target macro = target_of(Target::Kind::macro, 0);
  stage.bind({.control = {MidiControl::Kind::cc, cc::volume}, .target = macro});
  CHECK_THAT(stage.after(cc::volume, 0), WithinAbs(1, 1e-5));
  stage.control(cc::sustain, 127);
  stage.off(60);
  stage.bind({.control = {MidiControl::Kind::cc, cc::sustain}, .target = macro});
  CHECK(stage.after(cc::sustain, 0) == 0);
}

TEST_CASE("learning catches the first control that moves, and keeps it from doing anything else") {
  MappedStage stage;
  stage.send(event::Learn{true});
  stage.control(cc::sustain, 127);
  stage.control(cc::bank, 1);
  stage.message(status::channel_pressure, 9);
  CHECK(stage.learned().empty());
  stage.control(cc::volume, 3);
  stage.control(21, 3);
  const auto learned = stage.learned();
  REQUIRE(learned.size() == 1);
  CHECK(learned[0].control == MidiControl{MidiControl::Kind::cc, cc::volume});
  CHECK(learned[0].source == stage.source);
  CHECK_THAT(stage.after(cc::volume, 4), WithinAbs(1, 1e-5));
  CHECK(stage.learned().empty());
}

TEST_CASE("learning recognises 14-bit controllers and NRPNs, and can be cancelled") {
  MappedStage stage;
  stage.channel = 4;
  const auto learn_from = [&](const std::vector<int>& numbers) {
    stage.send(event::Learn{true});
    for (const int number : numbers) stage.control(number, 1);
    const auto learned = stage.learned();
    REQUIRE(learned.size() == 1);
    CHECK(learned[0].channel == 4);
    return learned[0].control;
  };
  CHECK(learn_from({40}) == MidiControl{MidiControl::Kind::cc, 40});
  CHECK(learn_from({20, 52}) == MidiControl{MidiControl::Kind::cc14, 20});
  CHECK(learn_from({99, 98, 6, 38}) == MidiControl{MidiControl::Kind::nrpn, 129});
  stage.send(event::Learn{true});
  stage.send(event::Learn{false});
  stage.control(22, 1);
  CHECK(stage.learned().empty());
}

TEST_CASE("a control thread that falls behind still gets the newest value and program") {
  MappedStage stage;
  stage.bind_volume(knob_20);
  for (int i = 0; i < 5000; ++i) stage.control(20, i % 100);
  stage.message(status::program, 7);
  stage.control(20, 127);
  stage.notices<notice::ValueChanged>();
  stage.run(0.001);
  const std::optional<Notice> first = stage.engine.next_notice();
  CHECK((first && std::holds_alternative<notice::ProgramChange>(*first)));
  const auto changes = stage.notices<notice::ValueChanged>();
  REQUIRE(changes.size() == 1);
  CHECK(changes[0].value == 1);
}

}  // namespace racksynth::test
