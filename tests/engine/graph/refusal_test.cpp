#include <limits>

#include "support/catch.hpp"
#include "support/player.hpp"

namespace racksynth::test {
namespace {

std::string refusal_of(const Patch& patch, const CompileOptions& options = {}) {
  try {
    compile(patch, options);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

std::string refusal_of_svf(const Settings& settings) {
  return refusal_of(Patch().voice("osc", "vco").voice("filter", "svf", settings));
}

}  // namespace

TEST_CASE("an unknown name is refused with the nearest valid one") {
  CHECK(refusal_of(Patch().voice("f", "laddre")) ==
        R"(unknown module type "laddre"; did you mean "ladder"?)");
  CHECK_THAT(refusal_of_svf({{"cutof", 100}}), ContainsSubstring(R"(did you mean "cutoff"?)"));
  CHECK_THAT(refusal_of_svf({{"mode", "hipass"}}),
             ContainsSubstring(R"(did you mean "highpass"?)"));
  CHECK_THAT(refusal_of_svf({{"in", "ocs"}}), ContainsSubstring(R"(did you mean "osc"?)"));
  CHECK_THAT(refusal_of_svf({{"in", "osc.lef"}}), ContainsSubstring(R"(did you mean "osc.left"?)"));
  CHECK_THAT(refusal_of_svf({{"in", "note.velocty"}}), ContainsSubstring(R"("note.velocity"?)"));
  CHECK_THAT(refusal_of_svf({{"in", "midi.cc128"}}), ContainsSubstring("unknown source"));
  CHECK_THAT(refusal_of(Patch().voice("f", "svf").mod("cut", "f", 1)),
             ContainsSubstring(R"("cutoff"?)"));
  CHECK_THAT(refusal_of(Patch().voice("f", "svf"), {.overrides = {{"voice.g.q"}}}),
             ContainsSubstring(R"("voice.f.q"?)"));
}

TEST_CASE("an error points at the value that caused it") {
  const Value value{.number = 1e6, .where = {"pad.toml", 12, 10}};
  CHECK(refusal_of_svf({{"cutoff", value}}) ==
        "pad.toml:12:10: cutoff must be from 5 to 24000 Hz, not 1000000");
}

TEST_CASE("a value of the wrong kind is refused") {
  CHECK_THAT(refusal_of_svf({{"cutoff", "high"}}), ContainsSubstring("takes a number"));
  CHECK_THAT(refusal_of_svf({{"cutoff", std::numeric_limits<double>::quiet_NaN()}}),
             ContainsSubstring("must be from"));
  CHECK_THAT(refusal_of_svf({{"in", 3}}), ContainsSubstring("source's name"));
  CHECK_THAT(refusal_of(Patch().voice("o", "vco", {{"unison", 2.5}})),
             ContainsSubstring("whole number"));
  CHECK_THAT(refusal_of(Patch().voice("o", "vco").mod("wave", "o", 1)),
             ContainsSubstring("cannot be modulated"));
}

TEST_CASE("names and choices ignore letter case") {
  CHECK(refusal_of_svf({{"IN", "Osc.Out"}, {"Mode", "NOTCH"}}) == "accepted");
  CHECK_THAT(refusal_of(Patch().voice("a", "vco").effect("A", "vca")),
             ContainsSubstring("already a module"));
}

TEST_CASE("a module's name must fit in an address and not hide a source") {
  CHECK_THAT(refusal_of(Patch().voice("a/b\n", "vco")), ContainsSubstring(R"("a/b\x0a" must be)"));
  CHECK_THAT(refusal_of(Patch().voice("midi", "vco")), ContainsSubstring("built-in source"));
}

TEST_CASE("voices with no voice_out are refused") {
  Patch patch = Patch().voice("osc", "vco");
  patch.voice_out.clear();
  CHECK_THAT(refusal_of(patch), ContainsSubstring("voice_out is missing"));
}

TEST_CASE("a patch past a limit is refused") {
  Patch many;
  for (int i = 0; i <= max_modules; ++i) many.voice("m" + std::to_string(i), "vca");
  CHECK_THAT(refusal_of(many), ContainsSubstring("at most 1024 modules"));
  CHECK_THAT(refusal_of_svf({{"in", list_of(std::vector<Literal>(20000, "osc"))}}),
             ContainsSubstring("16384 wires"));
  Patch delays = Patch().voice("long", "delay", {{"max_time", 10}});
  delays.header.voices = max_voices;
  CHECK_THAT(refusal_of(delays), ContainsSubstring("256 MiB"));
}

TEST_CASE("a value that the patch is built around is marked, and no macro may move it") {
  Patch patch = Patch().voice("osc", "vco");
  const auto info = compile(patch)->info();
  for (const KnobInfo& knob : info->knobs)
    CHECK(knob.needs_rebuild == (knob.path == "voice.osc.unison"));
  patch.macros.push_back({.targets = {{"voice.osc.unison", {}, 1, 4}}});
  CHECK_THAT(refusal_of(patch), ContainsSubstring("a macro cannot move voice.osc.unison"));
}

}  // namespace racksynth::test
