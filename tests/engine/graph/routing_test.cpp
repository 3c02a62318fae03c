#include <algorithm>
#include <random>

#include "support/catch.hpp"
#include "support/player.hpp"

namespace racksynth::test {
namespace {

Samples impulse_of(std::size_t frames) {
  Samples samples(frames);
  samples[3] = 1;
  return samples;
}

Recording response_of(const Patch& patch, SampleView left, SampleView right = {}) {
  Player player(patch);
  player.note_on(60);
  return player.feed(left, right);
}

}  // namespace

TEST_CASE("mono reaches both outputs at unit gain, times the patch's gain") {
  Patch patch = Patch().voice("osc", "vco");
  patch.header.gain = 0.5;
  Player player(patch);
  player.note_on(69);
  const Recording sound = player.run(0.1);
  CHECK(largest_difference(sound.left, sine(440, 0.5, 0.1)) < 1e-4);
  CHECK(sound.left == sound.right);
}

TEST_CASE("a cycle delays by exactly one block, in voices and in effects") {
  Patch patch;
  const Settings sum{{"in", list_of({"input.left", "back"})}};
  const Settings back{{"in", "sum"}, {"gain", 0.5}};
  if (GENERATE(false, true)) {
    patch.effect("back", "vca", back).effect("sum", "vca", sum);
  } else {
    patch.voice("back", "vca", back).voice("sum", "vca", sum);
  }
  Samples expected = impulse_of(96);
  expected[3 + block_frames] = 0.5;
  expected[3 + 2 * block_frames] = 0.25;
  CHECK(response_of(patch, impulse_of(96)).left == expected);
}

TEST_CASE("an effect feeds the voices at once, or a block late if it depends on them") {
  Patch ahead;
  ahead.effect("first", "vca", {{"in", "input.left"}})
      .voice("v", "vca", {{"in", "first"}})
      .out_from("voices");
  CHECK(response_of(ahead, impulse_of(64)).left == impulse_of(64));

  Patch loop;
  loop.voice("v", "vca", {{"in", list_of({"input.left", "back"})}});
  loop.effect("back", "vca", {{"in", "voices"}, {"gain", 0.5}}).out_from("voices");
  Samples expected = impulse_of(64);
  expected[3 + block_frames] = 0.5;
  CHECK(response_of(loop, impulse_of(64)).left == expected);
}

TEST_CASE("an effect that names a voice module hears its sum over the voices") {
  Patch patch;
  patch.voice("send", "vca", {{"in", "note.velocity"}}).voice("main", "vca");
  Player player(patch.effect("fx", "vca", {{"in", "send"}}));
  player.note_on(60, 0.25F);
  player.note_on(62, 0.5F);
  CHECK(player.run(0.01).left.back() == 0.75F);
}

TEST_CASE("a mono module fed stereo runs once per channel, and .left and .right pick one") {
  Patch patch;
  patch.voice("wide", "vco", {{"unison", 2}, {"detune", 200}, {"spread", 1}});
  patch.voice("filter", "svf", {{"in", "wide"}, {"cutoff", 20000}});
  const Samples quiet(9600);
  const Recording both = response_of(patch, quiet);
  CHECK_THAT(strongest_hz(both.left), WithinRel(key_hz(58), 1e-3));
  CHECK_THAT(strongest_hz(both.right), WithinRel(key_hz(62), 1e-3));
  CHECK(response_of(patch.voice_out_from("filter.right"), quiet).left == both.right);
  CHECK(response_of(patch.voice_out_from("filter").out_from("voices.left"), quiet).right ==
        both.left);
}

TEST_CASE("modulation adds in the parameter's unit, and is clamped to its range") {
  Patch patch;
  patch.voice("osc", "vco").mod("pitch", "note.velocity", 12).mod("pitch", "midi.wheel", -5);
  Player player(patch.mod("level", "midi.cc20", -3));
  player.instrument().set_controller(1, 1);
  player.note_on(57, 0.5F);
  CHECK_THAT(strongest_hz(player.run(0.2).left), WithinRel(key_hz(58), 1e-5));
  player.instrument().set_controller(20, 1);
  player.run(0.02);
  CHECK(peak(player.run(0.02).left) == 0);
}

TEST_CASE("the note sources carry the note") {
  const auto value_of = [](const char* source) {
    Player player(Patch().voice("v", "vca", {{"in", source}}));
    player.instrument().set_bend(-0.5F, -6);
    player.instrument().start({.key = 84, .velocity = 0.3F, .pressure = 0.4F, .timbre = 0.6F});
    return player.run(0.005).left.back();
  };
  CHECK_THAT(value_of("note.pitch"), WithinAbs(1.5, 1e-6));
  CHECK(value_of("note.velocity") == 0.3F);
  CHECK(value_of("note.pressure") == 0.4F);
  CHECK(value_of("Note.Timbre") == 0.6F);
  CHECK(value_of("note.gate") == 1);
  CHECK(value_of("midi.bend") == -0.5F);
  CHECK(std::abs(value_of("note.random")) <= 1);
  CHECK(value_of("note.random") != 0);
}

TEST_CASE("a module that nothing hears is marked, and not run") {
  Patch patch;
  patch.voice("unused", "adsr", {{"release", 10}}).voice("osc", "vco");
  Player player(patch);
  CHECK(!player.instrument().info()->modules[0].reachable);
  CHECK(player.instrument().info()->modules[1].reachable);
  player.note_off(player.note_on(60));
  player.run(0.01);
  CHECK(player.instrument().sounding_voices() == 0);
}

TEST_CASE("a macro moves its targets along their tapers") {
  Patch patch = Patch().voice("filter", "svf", {{"cutoff", 400}});
  patch.macros.push_back({.number = 2, .targets = {{"voice.filter.cutoff", {}, 100, 1600}}});
  Player player(patch);
  Instrument& instrument = player.instrument();
  const KnobId cutoff = instrument.info()->macros[1].targets[0].knob;
  CHECK_THAT(instrument.macro(1), WithinAbs(0.5, 1e-6));
  instrument.set_macro(1, 0.75F);
  CHECK_THAT(instrument.knob(cutoff), WithinRel(800.0, 1e-5));

  patch.macros[0].value = 0.25;
  CHECK_THAT(compile(patch)->knob(cutoff), WithinRel(200.0, 1e-5));
  CHECK(compile(patch, {.overrides = {{"voice.filter.cutoff", {.number = 77}}}})->knob(cutoff) ==
        77);
}

TEST_CASE("a chain and a sum of a thousand modules give the right value") {
  Patch chain;
  chain.voice("m0", "vca", {{"in", "input.left"}});
  Patch fan;
  std::vector<Literal> all;
  for (int i = 1; i < max_modules; ++i) {
    const std::string name = "m" + std::to_string(i);
    chain.voice(name, "vca", {{"in", "m" + std::to_string(i - 1)}, {"gain", -1}});
    fan.voice(name, "vca", {{"in", "input.left"}});
    all.emplace_back(name);
  }
  fan.voice("sum", "vca", {{"in", list_of(all)}});
  CHECK(response_of(chain, impulse_of(32)).left[3] == -1);
  CHECK(response_of(fan, impulse_of(32)).left[3] == max_modules - 1);
  // Buffers are reused: a thousand of them would take megabytes.
  CHECK(compile(fan)->memory_bytes() < 256 * 1024);
}

TEST_CASE("random graphs of gains compute what their equations say") {
  std::mt19937 random(GENERATE(range(0U, 40U)));
  Patch patch;
  std::vector<double> values;
  // The first and last modules are effects; the voices in between read the first ones.
  constexpr int count = 30;
  for (int i = 0; i < count; ++i) {
    std::vector<Literal> sources{random() % 2 == 0 ? "input.left" : "midi.wheel"};
    double sum = 1;
    for (int k = i == 0 ? 0 : static_cast<int>(random() % 7); k > 0; --k) {
      const auto source = random() % i;
      sources.emplace_back("m" + std::to_string(source));
      sum += values[source];
    }
    const double gain = static_cast<double>(random() % 100) / 200 - 0.25;
    const Settings settings{{"in", list_of(sources)}, {"gain", gain}};
    const std::string name = "m" + std::to_string(i);
    i < 8 || i >= 22 ? patch.effect(name, "vca", settings) : patch.voice(name, "vca", settings);
    values.push_back(sum * gain);
  }
  Player player(patch);
  player.instrument().set_controller(1, 1);
  player.note_on(60);
  CHECK_THAT(player.feed(Samples(32, 1)).left.front(), WithinAbs(values.back(), 1e-5));
}

}  // namespace racksynth::test
