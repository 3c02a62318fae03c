#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {
namespace {

const PartSettings mpe_part{.listen = PartSettings::Listen::mpe};

/// The bend, at a member's usual range of 48, that gives `semitones`.
int member_bend(double semitones) { return static_cast<int>(std::lround(semitones * 8191 / 48)); }

}  // namespace

TEST_CASE("each MPE note has its own bend, and the manager's is added to all") {
  Stage stage(sine_patch(), mpe_part);
  stage.channel = 1;
  stage.bend(member_bend(10));
  stage.on(48);
  stage.channel = 2;
  stage.on(48);
  stage.bend(member_bend(22));
  stage.channel = 0;
  stage.bend(8191);
  CHECK(stage.keys() == Keys{60, 72});
  stage.channel = 2;
  stage.off(48);
  CHECK_THAT(stage.pitch(), WithinAbs(60, 0.005));
}

TEST_CASE("each MPE note has its own pressure and timbre") {
  const bool pressure = GENERATE(true, false);
  Stage stage(probe_patch(pressure ? "note.pressure" : "note.timbre"), mpe_part);
  const auto touch = [&](int value) {
    stage.message(pressure ? status::channel_pressure : status::control,
                  pressure ? value : cc::timbre, value);
  };
  stage.channel = 1;
  touch(100);
  stage.on(60);
  stage.channel = 2;
  stage.on(60);
  CHECK_THAT(stage.level(), WithinAbs(100.0 / 127, 1e-4));
  touch(27);
  CHECK_THAT(stage.level(), WithinAbs(1, 1e-4));
}

TEST_CASE("the manager's pedal holds members' notes, which the channel's next note leaves alone") {
  Stage stage(sine_patch(), mpe_part);
  stage.control(cc::sustain, 127);
  stage.channel = 1;
  stage.on(60);
  stage.run(0.01);
  stage.off(60);
  stage.bend(member_bend(3));
  stage.on(64);
  CHECK(stage.keys() == Keys{60, 67});
  stage.channel = 0;
  stage.control(cc::sustain, 0);
  CHECK(stage.keys() == Keys{67});
}

TEST_CASE("the configuration message gives MPE to its sender, and other keyboards stay ordinary") {
  Stage stage;
  const auto bent_pitch = [&](int channel) {
    stage.channel = channel;
    stage.on(48);
    stage.bend(4096);
    const double pitch = stage.pitch();
    stage.bend(0);
    stage.off(48);
    return pitch;
  };
  CHECK_THAT(bent_pitch(2), WithinAbs(49, 0.005));
  stage.channel = 0;
  stage.rpn(rpn::mpe_configuration, 4);
  CHECK_THAT(bent_pitch(4), WithinAbs(72, 0.005));
  CHECK_THAT(bent_pitch(5), WithinAbs(49, 0.005));
  CHECK_THAT(bent_pitch(0), WithinAbs(49, 0.005));

  stage.channel = 1;
  stage.rpn(rpn::bend_range, 24);
  CHECK_THAT(bent_pitch(3), WithinAbs(60, 0.005));
  ++stage.source;
  CHECK_THAT(bent_pitch(3), WithinAbs(49, 0.005));
  --stage.source;

  stage.channel = 15;
  stage.rpn(rpn::mpe_configuration, 2);
  CHECK_THAT(bent_pitch(13), WithinAbs(72, 0.005));
  stage.channel = 0;
  stage.rpn(rpn::mpe_configuration, 0);
  CHECK_THAT(bent_pitch(2), WithinAbs(49, 0.005));
}

}  // namespace racksynth::test
