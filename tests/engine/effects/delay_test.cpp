#include "processor.hpp"

namespace racksynth::test {
namespace {

/// out = dry·in + wet·d, where d is in + feedback·d from `frames` ago.
Samples ideal_repeats(const Samples& in, std::size_t frames, double feedback, double dry,
                      double wet) {
  std::vector<double> line(in.size());
  Samples out(in.size());
  for (std::size_t n = 0; n < in.size(); ++n) {
    const double delayed = n >= frames ? line[n - frames] : 0;
    line[n] = in[n] + feedback * delayed;
    out[n] = static_cast<float>(dry * in[n] + wet * delayed);
  }
  return out;
}

/// When the loudest frame of the wet signal follows an impulse.
double first_repeat_seconds(const std::string& type, Settings settings, double beats_per_minute) {
  settings.insert(settings.end(), {{"dry", 0}, {"feedback", 0}});
  Player player(processor(type, settings));
  player.context.beats_per_minute = beats_per_minute;
  const Samples out = player.feed(unit_impulse(2.6)).left;
  return static_cast<double>(std::max_element(out.begin(), out.end()) - out.begin()) / 48000;
}

TEST_CASE("delay and echo follow their equation, per voice and per patch, at every rate") {
  const std::string type = GENERATE("delay", "echo");
  const Scope scope = GENERATE(Scope::voice, Scope::effect);
  const double rate = GENERATE(44100, 48000, 96000, 192000);
  CAPTURE(type, scope, rate);
  // The line is short, so the test goes round it many times.
  const Patch patch = processor(
      type, {{"time", 0.02}, {"max_time", 0.02}, {"feedback", -0.7}, {"dry", 0.8}, {"wet", 0.6}},
      scope);
  const Samples in = seeded_noise(0.2, 0.5F, rate);
  CHECK(largest_difference(processed(patch, in, rate).left,
                           ideal_repeats(in, frames_in(0.02, rate), -0.7, 0.8, 0.6)) < 1e-3);
}

TEST_CASE("a delay shorter than a block or a register still feeds back exactly") {
  const int frames = GENERATE(2, 3, 4, 5, 7, 8, 9, 10, 31, 32, 33, 47, 48, 49);
  CAPTURE(frames);
  const Patch patch =
      processor("delay", {{"time", frames / 48000.0}, {"feedback", 0.9}, {"dry", 0}, {"wet", 1}});
  const Samples in = seeded_noise(0.05);
  CHECK(largest_difference(processed(patch, in).left, ideal_repeats(in, frames, 0.9, 0, 1)) < 2e-4);
}

TEST_CASE("the head reads a part of the time, and the wet output is the delayed signal alone") {
  Patch patch =
      processor("delay", {{"time", 0.04}, {"head", 0.25}, {"feedback", 0.5}, {"wet", 0.1}});
  const Samples in = seeded_noise(0.1);
  CHECK(largest_difference(processed(patch.out_from("it.wet"), in).left,
                           ideal_repeats(in, 480, 0.5, 0, 1)) < 1e-4);
}

TEST_CASE("a return takes the place of the feedback, and its repeats stay on time") {
  const Scope scope = GENERATE(Scope::voice, Scope::effect);
  const int frames = GENERATE(34, 480);
  Patch patch = processor(
      "delay", {{"time", frames / 48000.0}, {"feedback", 0.8}, {"wet", 1}, {"return", "loop"}},
      scope);
  const Settings loop = {{"in", "it.wet"}, {"gain", -0.5}};
  if (scope == Scope::voice) {
    patch.voice("loop", "vca", loop).voice_out_from("it");
  } else {
    patch.effect("loop", "vca", loop).out_from("it");
  }
  const Samples in = seeded_noise(0.1);
  CHECK(largest_difference(processed(patch, in).left, ideal_repeats(in, frames, -0.4, 1, 1)) <
        1e-4);
}

TEST_CASE("a return from outside any cycle is not shifted") {
  const Patch patch =
      processor("delay", {{"time", 0.01}, {"feedback", 0.5}, {"wet", 1}, {"return", "input.left"}});
  const Samples in = seeded_noise(0.05);
  CHECK(largest_difference(processed(patch, in).left, ideal_repeats(in, 480, 0, 1, 1.5)) < 1e-4);
}

TEST_CASE("a swept delay gives the ideal Doppler shift") {
  const bool audio_rate = GENERATE(false, true);
  const std::string swept = GENERATE("time", "head");
  CAPTURE(audio_rate, swept);
  // The control is a ramp of one unit a second, from a saw or from the right input.
  Patch patch;
  patch.effect("ramp", "lfo", {{"wave", "saw"}, {"rate", 1}, {"unipolar", true}});
  patch.effect("it", "delay",
               {{"in", "input.left"},
                {"time", 0.02},
                {"head", 0.25},
                {"feedback", 0},
                {"dry", 0},
                {"wet", 1}});
  patch.mod(swept, audio_rate ? "input.right" : "ramp", 0.7);
  Samples ramp(frames_in(0.9));
  Samples ideal(ramp.size());
  for (std::size_t n = 0; n < ramp.size(); ++n) {
    const double control = static_cast<double>(n + 1) / 48000;
    const double seconds =
        swept == "time" ? 0.005 * std::exp2(0.7 * control) : 0.02 * (0.25 + 0.7 * control);
    ramp[n] = static_cast<float>(control);
    ideal[n] =
        static_cast<float>(std::sin(two_pi * 1000 * (static_cast<double>(n) / 48000 - seconds)));
  }
  const Samples out = Player(patch).feed(sine(1000, 1, 0.9), ramp).left;
  CHECK(decibels(largest_difference(between(out, 0.05, 0.9), between(ideal, 0.05, 0.9))) < -80);
}

TEST_CASE("a synced time follows the tempo") {
  const std::string type = GENERATE("delay", "echo");
  CHECK(first_repeat_seconds(type, {{"sync", "1/8"}}, 120) == Approx(0.25));
  CHECK(first_repeat_seconds(type, {{"sync", "1/4."}}, 100) == Approx(0.9));
  CHECK(first_repeat_seconds(type, {{"sync", "1/8t"}}, 80) == Approx(0.25));
}

TEST_CASE("a time that is too long for the line has a sensible answer") {
  const std::string type = GENERATE("delay", "echo");
  // A line that the patch leaves open grows, a synced time is halved, and a plain one is held.
  CHECK(first_repeat_seconds(type, {{"time", 2.5}}, 120) == Approx(2.5));
  CHECK(first_repeat_seconds(type, {{"sync", "1/1"}}, 120) == Approx(2));
  CHECK(first_repeat_seconds(type, {{"sync", "1/1"}, {"max_time", 0.6}}, 120) == Approx(0.5));
  CHECK(first_repeat_seconds(type, {{"time", 2.5}, {"max_time", 0.6}}, 120) == Approx(0.6));
}

TEST_CASE("a leap in time or tempo does not click, and arrives at once") {
  const std::string type = GENERATE("delay", "echo");
  const Settings wet = {{"time", 0.1}, {"feedback", 0}, {"dry", 0}, {"wet", 1}};
  // A glide may double the pitch, and so the sine's own step of 0.0072.
  CHECK(largest_step(across_turn(processor(type, wet), "effect.it.time", 0.9037F)) < 0.016);
  const Patch synced = processor(type, {{"sync", "1/4"}, {"feedback", 0}, {"dry", 0}, {"wet", 1}});
  CHECK(largest_kink(across_change(
            synced, 0.5F, [](Player& player) { player.context.beats_per_minute = 97; })) < 2e-4);

  Player player(processor(type, wet));
  player.feed(sine(110, 0.5, 0.05));
  player.set("effect.it.time", 0.02F);
  player.run(0.4);
  CHECK(player.feed(unit_impulse(0.05)).left[960] == Approx(1).margin(1e-3));
}

TEST_CASE("feedback over 1 saturates") {
  const std::string type = GENERATE("delay", "echo");
  const Patch patch = processor(type, {{"time", 0.002}, {"feedback", 1.2}, {"dry", 0}, {"wet", 1}});
  const double loudest = peak(processed(patch, seeded_noise(0.5)).left);
  CHECK(loudest > 8);
  CHECK(loudest <= 16.5);
}

TEST_CASE("a voice outlives the gap before its repeat, and the next does not hear it") {
  const std::string type = GENERATE("delay", "echo");
  Patch patch;
  patch.header.voices = 1;
  patch.voice("osc", "vco", {{"wave", "sine"}});
  patch.voice("amp", "adsr", {{"in", "osc"}, {"attack", 0.002}, {"release", 0.01}});
  patch.voice("it", type, {{"in", "amp"}, {"time", 0.6}, {"feedback", 0}, {"wet", 1}});
  Player player(patch);
  for (int round = 0; round < 4; ++round) {
    const NoteId note = player.note_on(69);
    player.run(0.05);
    player.note_off(note);
    const Samples out = player.run(2).left;
    CHECK(peak(between(out, 0.1, 0.54)) < 1e-4);
    CHECK(peak(between(out, 0.55, 0.6)) > 0.5);
    CHECK(player.instrument().sounding_voices() == 0);
  }
}

TEST_CASE("nothing from before a panic comes back") {
  const std::string type = GENERATE("delay", "echo", "reverb", "chorus");
  Player player(processor(type, {}));
  player.feed(seeded_noise(1.2));
  player.instrument().silence();
  player.run(0.02);
  const Samples faint = sine(440, 1e-3, 1.2);
  CHECK(peak(player.feed(faint).left) < 0.01);
}

}  // namespace
}  // namespace racksynth::test
