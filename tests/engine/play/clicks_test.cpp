// Whatever interrupts a sounding note must do so without a click.
#include <algorithm>
#include <cmath>

#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {
namespace {

/// Holds a low sine, and listens while something is done to it.
class ClickMeter {
 public:
  explicit ClickMeter(const Patch& patch) : stage(patch) {
    stage.on(45);
    stage.run(0.102);
    listen(0.002);
  }

  void listen(double seconds) {
    const Samples more = stage.run(seconds).left;
    sound_.insert(sound_.end(), more.begin(), more.end());
  }

  /// The largest second difference, against the note's level. A jump shows here at its full size,
  /// the sine itself at -74 dB, and the corner of a 5 ms fade at -48 dB.
  double click_db() {
    listen(0.05);
    double largest = 0;
    for (std::size_t i = 2; i < sound_.size(); ++i) {
      largest = std::max<double>(largest, std::abs(sound_[i] - 2 * sound_[i - 1] + sound_[i - 2]));
    }
    return decibels(largest / note_level);
  }

  Stage stage;

 private:
  Samples sound_;
};

Patch soft_sine(int voices, PlayMode mode = PlayMode::poly) {
  Patch patch = sine_patch(0.01, 0.3);
  patch.header.voices = voices;
  patch.header.mode = mode;
  return patch;
}

}  // namespace

TEST_CASE("a run of notes a millisecond apart takes over few voices without a click") {
  const PlayMode mode = GENERATE(PlayMode::poly, PlayMode::mono, PlayMode::legato);
  ClickMeter meter(soft_sine(GENERATE(1, 2), mode));
  for (int key = 33; key < 45; ++key) {
    meter.stage.on(key, key % 2 == 0 ? 127 : 30);
    meter.listen(0.001);
  }
  CHECK(meter.click_db() < -40);
}

TEST_CASE("a key is struck again without a click, with or without the pedal") {
  ClickMeter meter(soft_sine(16));
  meter.stage.control(cc::sustain, GENERATE(0, 127));
  for (int strike = 0; strike < 4; ++strike) {
    meter.stage.off(45);
    meter.stage.on(45);
    meter.listen(0.031);
  }
  CHECK(meter.click_db() < -40);
}

TEST_CASE("a choice changes under a held note without a click, in a voice or an effect") {
  const std::string knob = GENERATE("voice.tone.mode", "effect.room.mode");
  Patch patch = soft_sine(16);
  patch.voice("tone", "svf", {{"in", "amp"}}).effect("room", "svf", {{"in", "voices"}});
  ClickMeter meter(patch);
  for (const float mode : {1.0F, 0.0F, 1.0F}) {
    meter.stage.send(event::SetValue{meter.stage.knob(knob), mode});
    meter.listen(0.031);
  }
  CHECK(meter.click_db() < -40);
  CHECK(meter.stage.level() < 0.02);
}

TEST_CASE("patches that change every 2 ms, each with a note, make way without a click") {
  ClickMeter meter(soft_sine(16));
  for (int key = 25; key < 45; ++key) {
    meter.stage.change_patch(0, soft_sine(16));
    meter.stage.on(key, 64);
    meter.listen(0.002);
  }
  CHECK(meter.click_db() < -40);
}

}  // namespace racksynth::test
