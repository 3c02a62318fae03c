#include <algorithm>

#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {
namespace {

PartSettings played_by(const CvSettings& cv) { return {.cv = cv}; }

double pitch_under(Stage& stage, float trigger, float pitch) {
  const Samples sound = stage.run(0.2, Samples(9600, trigger), Samples(9600, pitch)).left;
  const SampleView settled = SampleView(sound).last(7200);
  return peak(settled) > 0 ? 69 + cents(strongest_hz(settled), 440) / 100 : 0;
}

}  // namespace

TEST_CASE("a gate holds a note, whose pitch follows the other input at the given scale") {
  Stage stage(sine_patch(),
              played_by({.mode = CvSettings::Mode::gate, .octaves_per_unit = 5, .base_key = 48}));
  CHECK(pitch_under(stage, 0.09F, 0.2F) == 0);
  CHECK_THAT(pitch_under(stage, 0.5F, 0.2F), WithinAbs(60, 0.002));
  CHECK_THAT(pitch_under(stage, 0.06F, 0.405F), WithinAbs(72.3, 0.002));
  CHECK(stage.engine.status().voices == 1);
  CHECK(pitch_under(stage, 0.04F, 0.4F) == 0);
}

TEST_CASE("quantised pitch lands on whole keys and does not trill between them") {
  Stage stage(sine_patch(), played_by({.mode = CvSettings::Mode::gate, .quantize = true}));
  CHECK_THAT(pitch_under(stage, 1, 4.45F / 120), WithinAbs(64, 0.002));
  CHECK_THAT(pitch_under(stage, 1, 4.55F / 120), WithinAbs(64, 0.002));
  CHECK_THAT(pitch_under(stage, 1, 4.7F / 120), WithinAbs(65, 0.002));
}

TEST_CASE("each clock pulse, however short, plays one note of the set length and gives the tempo") {
  Stage stage(probe_patch("note.gate"), played_by({.mode = CvSettings::Mode::clock,
                                                   .pitch = std::nullopt,
                                                   .note_seconds = 0.05F,
                                                   .pulses_per_beat = 4}));
  Samples clock(48000);
  for (std::size_t frame = 77; frame < clock.size(); frame += 8000) clock[frame] = 1;
  const Samples sound = stage.run(1, clock).left;
  const auto high = std::count_if(sound.begin(), sound.end(),
                                  [](float sample) { return sample > note_level / 2; });
  CHECK_THAT(static_cast<double>(high) / 48000, WithinAbs(6 * 0.05, 0.01));
  CHECK_THAT(stage.engine.status().beats_per_minute, WithinAbs(90, 0.01));
}

TEST_CASE("patches hear the inputs one block late, with anything that is not a number removed") {
  Patch through;
  through.effect("amp", "vca", {{"in", "input.right"}});
  Stage stage(through);
  stage.period = GENERATE(128, 7);
  Samples input = sine(440, 0.5, 0.02);
  input[500] = NAN;
  const Samples sound = stage.run(0.02, {}, input).left;
  input[500] = 0;
  CHECK(largest_difference(SampleView(sound).subspan(block_frames),
                           SampleView(input).first(input.size() - block_frames)) == 0);
}

}  // namespace racksynth::test
