#include "control/files/patch_file.hpp"

#include <algorithm>

#include "control/files/scratch_home.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

PatchSpec spec_of(const std::string& text) { return parse_patch(text, "p.toml").spec; }

TEST_CASE("a patch's top level is read in any letter case") {
  const PatchHeader header =
      spec_of(std::string("NAME = 'N'\nvoices = 3\nmode = 'Legato'\nglide = 1\n"
                          "glide_mode = 'overlap'\nbend_range = 12\ngain = 0.5\n"
                          "tail = 4\n") +
              tiny_patch_text)
          .header;
  CHECK(header.name == "N");
  CHECK(header.voices == 3);
  CHECK(header.mode == PlayMode::legato);
  CHECK(header.glide_seconds == 1);
  CHECK(header.glide_mode == GlideMode::overlap);
  CHECK(header.bend_range == 12);
  CHECK(header.gain == 0.5F);
  CHECK(header.tail_seconds == 4);
  CHECK(spec_of(tiny_patch_text).header.name == "p");
}

TEST_CASE("every spelling of a modulation comes to a parameter and a source") {
  const auto [line, param, source] = GENERATE(table<std::string, std::string, std::string>({
      {"mod.pitch = { lfo = 2 }", "pitch", "lfo"},
      {"mod.pitch = { midi.wheel = 2 }", "pitch", "midi.wheel"},
      {"mod.pitch.'midi.wheel' = 2", "pitch", "midi.wheel"},
      {"mod.pitch = { echo.wet.left = 2 }", "pitch", "echo.wet.left"},
      {"mod.b.m = { lfo = 2 }", "b.m", "lfo"},
      {"mod.'b.m' = { note.velocity = 2 }", "b.m", "note.velocity"},
      {"mod.levels.3 = { note.velocity = 2 }", "levels.3", "note.velocity"},
  }));
  const auto modulations = spec_of("[voice.osc]\ntype = 'dsf'\n" + line).modules[0].modulations;
  REQUIRE(modulations.size() == 1);
  CHECK(modulations[0].param == param);
  CHECK(modulations[0].source.text == source);
  CHECK(modulations[0].amount == 2);
  CHECK(modulations[0].source.where.line == 3);
}

TEST_CASE("a macro's targets may be quoted or dotted") {
  const auto macros =
      spec_of(tiny_patch_text +
              std::string("[macro.8]\nvalue = 0.25\n"
                          "targets = { 'voice.osc.level' = [1, 0], voice.osc.pitch = [0, 12] }"))
          .macros;
  REQUIRE(macros.size() == 1);
  CHECK(macros[0].number == 8);
  CHECK(macros[0].value == 0.25);
  CHECK(macros[0].targets.at(0).path == "voice.osc.level");
  CHECK(macros[0].targets.at(1).path == "voice.osc.pitch");
  CHECK(macros[0].targets.at(1).last == 12);
}

TEST_CASE("a bad patch is refused with the place and the cause") {
  const auto [text, complaint] = GENERATE(table<std::string, std::string>({
      {"", "p.toml:1:1: the patch has no modules"},
      {"format = 2\nnovel = 1", "p.toml:1:10: format 2 needs a newer racksynth"},
      {"\nvoises = 2", "p.toml:2:1: unknown key \"voises\"; did you mean \"voices\"?"},
      {"voices = 257", "from 1 to 256"},
      {"mode = 'mnoo'", "did you mean \"mono\"?"},
      {"[voice.a]\nlevel = 1", "p.toml:1:8: the module \"a\" has no \"type\""},
      {"[voice.a]\ntpye = 'vco'", "p.toml:2:1: unknown key \"tpye\"; did you mean \"type\"?"},
      {"[voice]\ntype = 'vco'", "such as [voice.osc]"},
      {"[voice.a]\ntype = 'laddr'", "did you mean \"ladder\"?"},
      {"[voice.a]\ntype = 'vco'\nmod.pitch = 3", "p.toml:3:13: the modulation of \"pitch\""},
      {"[macro.9]", "from 1 to 8"},
      {"[macro.1]\ntargets = { a = 1 }", "such as [200, 6000]"},
  }));
  CHECK_THROWS_WITH(spec_of(text), ContainsSubstring(complaint));
}

TEST_CASE("a patch holds 1024 modules and no more") {
  std::string text;
  for (int i = 0; i < max_modules; ++i) text += "voice.m" + std::to_string(i) + ".type = 'vca'\n";
  CHECK(spec_of(text).modules.size() == 1024);
  CHECK_THROWS_WITH(spec_of(text + "effect.last.type = 'vca'"), ContainsSubstring("limit of 1024"));
}

TEST_CASE("a patch depends on its module and sound files") {
  const ScratchDir scratch;
  const auto module = scratch.write("modules/half.toml", "format = 1\ncode = 'out = in / 2'");
  const auto file =
      scratch.write("p.toml",
                    "voice.a = { type = 'half' }\n"
                    "voice.b = { type = 'sampler', zones = [{ file = 'sounds/x.wav' }] }");
  const Paths dependencies = read_patch(file).dependencies;
  for (const auto& wanted : {file, module, scratch.path() / "sounds/x.wav"}) {
    CHECK(std::count(dependencies.begin(), dependencies.end(), full_path(wanted)) == 1);
  }
}

}  // namespace
}  // namespace racksynth::test
