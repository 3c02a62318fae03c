#include <algorithm>
#include <cmath>

#include "engine/formula/formula_patch.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

Samples unit_impulse(std::size_t frames) {
  Samples impulse(frames);
  impulse[0] = 1;
  return impulse;
}

TEST_CASE("state starts at 0, and feeds back after exactly one sample") {
  const Samples out = FormulaText{"y = in + y / 2; out = y", {"y"}}.applied_to(unit_impulse(64));
  for (int i = 0; i < 64; ++i) CHECK(out[i] == std::ldexp(1.0F, -i));
}

TEST_CASE("states may swap their values") {
  const Samples out =
      FormulaText{"out = a; t = a; a = b + in; b = t", {"a", "b"}}.applied_to(unit_impulse(64));
  for (int i = 0; i < 64; ++i) CHECK(out[i] == static_cast<float>(i % 2));
}

TEST_CASE("a delay line reads between samples") {
  const FormulaText text{.code = "write(line0, in); out = read(line0, 100.25 / rate)",
                         .line_seconds = {0.01F}};
  const Samples out = text.applied_to(sine(1000, 1, 0.1));
  double worst = 0;
  for (std::size_t i = 110; i < out.size(); ++i) {
    const double exact = std::sin(2 * M_PI * 1000 * (static_cast<double>(i) - 100.25) / 48000);
    worst = std::max(worst, std::abs(out[i] - exact));
  }
  CHECK(peak(SampleView(out).first(99)) == 0);
  CHECK(worst < 1e-5);
}

TEST_CASE("a delay outside the line is held to its ends") {
  for (const auto& [seconds, frames] :
       {std::pair("-1e30", 1), {"0", 1}, {"sqrt(-1)", 1}, {"1e30", 750}, {"1 / 0", 750}}) {
    const FormulaText text{
        .code = std::string("write(line0, in); out = read(line0, ") + seconds + ")",
        .line_seconds = {1.0F / 64}};
    CAPTURE(seconds);
    CHECK(text.applied_to(unit_impulse(1024))[frames] == 1);
  }
}

TEST_CASE("a new voice never hears what an earlier one left in a delay line") {
  const FormulaText text{.code = "write(line0, 1); out = read(line0, 0.01)",
                         .line_seconds = {0.02F}};
  Player player(text.patch());
  for (int note = 0; note < 3; ++note) {
    const NoteId id = player.note_on(60);
    const Samples out = player.run(0.1).left;
    CHECK(peak(SampleView(out).first(478)) == 0);
    CHECK_THAT(out.back(), WithinAbs(1, 1e-6));
    player.note_off(id);
    player.run(0.1);
    REQUIRE(player.instrument().sounding_voices() == 0);
  }
}

TEST_CASE("a voice lives until the echo in its delay line has come") {
  Patch patch;
  patch.voice("blip", "adsr", {{"in", "note.velocity"}, {"attack", 0.001}, {"release", 0.005}});
  const FormulaText text{.code = "write(line0, in); out = read(line0, 0.5)",
                         .line_seconds = {0.5F}};
  Player player(text.patch({{"in", "blip"}}, patch));
  const NoteId id = player.note_on(60);
  player.run(0.02);
  player.note_off(id);
  CHECK(peak(player.run(0.4).left) == 0);
  CHECK(peak(player.run(0.2).left) > 0.5);
}

TEST_CASE("noise is uniform, and differs from call to call and from voice to voice") {
  const auto level = [](const char* code, int voices) {
    Player player(FormulaText{code}.patch());
    for (int i = 0; i < voices; ++i) player.note_on(60);
    return rms(player.run(1).left);
  };
  CHECK_THAT(level("out = noise()", 1), WithinRel(std::sqrt(1.0 / 3), 0.02));
  CHECK_THAT(level("out = noise() - noise", 1), WithinRel(std::sqrt(2.0 / 3), 0.02));
  CHECK_THAT(level("out = noise()", 27), WithinRel(3.0, 0.02));
}

TEST_CASE("a voice that breaks is reset and counted, and its neighbour plays on") {
  // `bad` is 1 in the second voice only. The break need not reach the output.
  for (const char* code :
       {"out = 0.25 / (1 - bad)", "out = 0.25 + tanh(sqrt(-bad * in))",
        "y = y * 9 + bad; out = 0.25 + y", "y = 1 / (1 - bad) + y; out = 0.25 + (y < 0)",
        "write(line0, log(1 - bad)); out = 0.25 + (read(line0, 1) > 0)"}) {
    FormulaText text{std::string("bad = velocity < 1\n") + code, {"y"}};
    if (text.code.find("line0") != std::string::npos) text.line_seconds = {0.1F};
    Player player(text.patch());
    player.note_on(60, 1);
    player.note_on(62, 0.5);
    const Samples out = player.feed(Samples(4096, 1)).left;
    CAPTURE(code);
    CHECK(player.instrument().resets() > 0);
    CHECK(largest_difference(out, Samples(4096, 0.25F)) == 0);
  }
}

TEST_CASE("a moving knob is a straight line in a block, and a step taken from it stays a step") {
  const auto swept = [](const char* code) {
    Player player(FormulaText{code, {"y"}, {{.name = "p", .max = 8}}}.patch());
    player.note_on(60);
    player.run(0.01);
    player.set("voice.f.p", 7.5F);
    Samples rising = player.run(0.3).left;
    player.set("voice.f.p", 0);
    player.run(1);
    CHECK(player.instrument().resets() == 0);
    return rising;
  };
  const Samples knob = swept("out = p");
  REQUIRE(largest_step(knob) < 0.1);
  CHECK(largest_difference(swept("y = p + (y < -1); out = y"), knob) < 1e-5);

  Samples floored(knob.size());
  std::transform(knob.begin(), knob.end(), floored.begin(), [](float x) { return std::floor(x); });
  CHECK(largest_difference(swept("out = floor(p)"), floored) == 0);
  CHECK_THAT(swept("out = p > 0 ? tanh(1 / p) + min(1 / p, 9) : 0").back(),
             WithinAbs(std::tanh(1 / 7.5) + 1 / 7.5, 1e-4));
}

TEST_CASE("a switch changes while a note sounds, however many positions it has") {
  for (const float positions : {3.0F, 1000.0F}) {
    const ParamSpec steps{.name = "n", .kind = ParamKind::integer, .min = -1, .max = positions};
    Player player(FormulaText{.code = "out = n == 2 ? 0.5 : n", .params = {steps}}.patch());
    player.note_on(60);
    for (const auto& [position, expected] : {std::pair(-1.0F, -1.0F), {2, 0.5F}, {3, 3}}) {
      player.set("voice.f.n", position);
      CHECK(player.run(0.1).left.back() == expected);
    }
  }
}

TEST_CASE("the trigger is 1 for the first sample of a note, and of a retriggered one") {
  Player player(FormulaText{"out = trigger"}.patch());
  const NoteId id = player.note_on(60);
  CHECK(player.run(0.01).left == unit_impulse(480));
  player.instrument().move(id, {.id = id, .key = 62}, true);
  CHECK(player.run(0.01).left == unit_impulse(480));
}

TEST_CASE("a mono formula runs once for each channel, in a voice or as an effect") {
  for (const Scope scope : {Scope::voice, Scope::effect}) {
    Patch patch;
    patch.voice("place", "pan", {{"in", "input.left"}, {"position", -0.5}});
    Player dry(patch);
    const auto type = FormulaText{"out = y; y = in", {"y"}}.type();
    if (scope == Scope::voice) patch.voice("f", "late", {{"in", "place"}});
    if (scope == Scope::effect) patch.effect("f", "late", {{"in", "voices"}});
    patch.modules.back().user_type = type;
    Player late(patch);
    dry.note_on(60);
    late.note_on(60);
    const Recording before = dry.feed(unit_impulse(64));
    const Recording after = late.feed(unit_impulse(64));
    CHECK(before.left[0] > 2 * before.right[0]);
    CHECK(after.left[1] == before.left[0]);
    CHECK(after.right[1] == before.right[0]);
  }
}

}  // namespace
}  // namespace racksynth::test
