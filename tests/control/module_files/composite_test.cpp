#include "control/module_files/module_folder.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

/// A chord, during which a knob and the wheel move.
Recording performance(const PatchSpec& patch, const std::vector<std::string>& knobs) {
  Player player(patch);
  for (const float key : {48.0F, 55.0F, 64.0F}) player.note_on(key, key / 80);
  player.run(0.02);
  for (const std::string& knob : knobs) player.set(knob, 2500);
  player.instrument().set_controller(1, 0.7F);
  return player.run(0.2);
}

std::string wrapper_of(const std::string& type) {
  return "out = 'x'\nparams.gain = 'x.gain'\nmodule.x = { in = 'in', type = '" + type + "' }";
}

TEST_CASE("nested composites give the same bits as the patch written flat") {
  const ModuleFolder folder;
  folder.define("steep", R"(
inputs = ["in", "wobble"]
outputs = { out = "b", half = "a" }
params.corner = { target = ["a.cutoff", "b.cutoff"], default = 900 }
module.a = { type = "svf", in = "in", q = 3, mod.cutoff = { wobble = 0.5 } }
module.b = { type = "sallen_key", in = "a", mod.resonance = { note.velocity = 0.5 } }
)");
  folder.define("strip", R"(
out = ["a.half.left", "place", "in.right"]
params.tone = "a.corner"
module.a = { type = "steep", in = "in", wobble = "b" }
module.b = { type = "lfo", rate = 30 }
module.place = { type = "pan", in = "a", position = 0.3 }
)");
  const std::string source = R"(
voice.a = { type = "vco", wave = "saw" }
voice.b = { type = "pan", in = "a", position = -0.8 }
)";
  const PatchSpec nested = folder
                               .load("voice_out = 's'" + source + R"(
voice.s = { type = "strip", in = ["a", "b"], mod.tone = { midi.wheel = -2 } }
)")
                               .spec;
  const PatchSpec flat =
      folder
          .load("voice_out = ['one.left', 'place', 'a', 'b.right']" + source + R"(
voice.one = { type = "svf", in = ["a", "b"], q = 3, cutoff = 900, mod.cutoff = { wave = 0.5, midi.wheel = -2 } }
voice.two = { type = "sallen_key", in = "one", cutoff = 900, mod.cutoff = { midi.wheel = -2 }, mod.resonance = { note.velocity = 0.5 } }
voice.wave = { type = "lfo", rate = 30 }
voice.place = { type = "pan", in = "two", position = 0.3 }
)")
          .spec;

  const Recording heard = performance(nested, {"voice.s.tone"});
  const Recording expected = performance(flat, {"voice.one.cutoff", "voice.two.cutoff"});
  CHECK(largest_difference(heard.left, heard.right) > 0.1);
  CHECK(largest_difference(heard.left, expected.left) == 0);
  CHECK(largest_difference(heard.right, expected.right) == 0);
}

TEST_CASE("a composite shows its own parameters and wires, and nothing of its inside") {
  const ModuleFolder folder;
  const PatchSpec patch =
      folder.around("auto_wah", "q = 9\n[macro.1]\ntargets.voice.f.cutoff = [100, 900]");
  Player player(patch);
  const PatchInfo& info = *player.instrument().info();
  REQUIRE(info.modules.size() == 1);
  CHECK(info.modules[0].reachable);
  CHECK(info.knobs.size() == 6);
  CHECK(info.wires.front().to == "f");
  CHECK(info.knob(info.find_knob("voice.f.q").value()).initial == 9);
  const KnobInfo& cutoff = info.knob(info.find_knob("voice.f.cutoff").value());
  CHECK(cutoff.initial == 300);
  CHECK(cutoff.spec->max == 4000);
  CHECK(cutoff.spec->unit == Unit::hertz);
}

TEST_CASE("a composite works as an effect, twice in a patch, and with an open input") {
  const ModuleFolder folder;
  folder.define("amp", wrapper_of("vca"));
  const PatchSpec patch = folder
                              .load(R"(
voice_out = ["a", "open"]
out = "b"
voice.a = { type = "amp", in = "note.velocity", gain = 0.5 }
voice.open = { type = "amp" }
effect.b = { type = "amp", in = "voices", gain = 0.25 }
)")
                              .spec;
  CHECK(held_note(patch, 60, 0.01).back() == 0.125F);
}

TEST_CASE("a composite that includes itself is refused, with the circle") {
  const ModuleFolder folder;
  CHECK(folder.fault_in_module(wrapper_of("m")) ==
        R"(m.toml:3:32: a module cannot include itself: "m" uses "m")");
  folder.define("a", wrapper_of("b"));
  folder.define("b", wrapper_of("a"));
  CHECK(folder.fault_in_module(wrapper_of("a")) ==
        R"(b.toml:3:32: a module cannot include itself: "a" uses "b" uses "a")");
}

TEST_CASE("composites nest 16 deep and no deeper, in whatever order they are read") {
  const ModuleFolder folder;
  for (int level = 1; level <= 17; ++level) {
    folder.define("n" + std::to_string(level),
                  wrapper_of(level == 1 ? "vca" : "n" + std::to_string(level - 1)));
  }
  CHECK(response_to(folder.around("n16", "gain = 0.5"), Samples(32, 1)).back() == 0.5F);
  for (const std::string first : {"vca", "n10"}) {
    CHECK_THAT(folder.fault_in_patch("voice.a.type = '" + first + "'\nvoice.b.type = 'n17'"),
               ContainsSubstring("more levels of composite modules than the limit of 16"));
  }
}

TEST_CASE("composites that multiply their modules or their wires are refused") {
  const ModuleFolder folder;
  const auto fault_with_levels = [&](const std::string& text) {
    for (int level = 1; level <= 16; ++level) {
      std::string filled = text;
      const std::string inner = level == 1 ? "vca" : "n" + std::to_string(level - 1);
      for (std::size_t at = 0; (at = filled.find('@')) != std::string::npos;) {
        filled.replace(at, 1, inner);
      }
      folder.define("n" + std::to_string(level), filled);
    }
    return folder.fault_in_patch("voice_out = 'f'\nvoice.f = { type = 'n16', in = 'note.gate' }");
  };
  CHECK_THAT(fault_with_levels("out = 'a'\nmodule = { a.type = '@', b.type = '@', c.type = '@' }"),
             ContainsSubstring("patch.toml:2:7: with those inside composites, there are more"));
  CHECK_THAT(fault_with_levels("out = 'a'\nmodule.a = { type = '@', in = ['in','in','in','in'] }"),
             ContainsSubstring("more connections than the limit"));
  CHECK_THAT(fault_with_levels("out = ['a', 'a', 'a', 'a']\nmodule.a.type = '@'"),
             ContainsSubstring("more connections than the limit"));
}

TEST_CASE("a fault inside a composite is placed in its file") {
  const ModuleFolder folder;
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "1:1: the module has no output"},
      {"out = 'fliter'", R"(1:7: unknown source "fliter"; did you mean "filter"?)"},
      {"out = 'voices'", R"(1:7: unknown source "voices")"},
      {"out = 'filter.wte'", R"(1:7: unknown output "wte"; did you mean "out"?)"},
      {"out = 'filter'\nparams.c = 'filter.cutof'", R"(2:12: unknown parameter "filter.cutof")"},
      {"out = 'filter'\nparams.c = ['filter.q', 'filter.mode']", "2:25: \"filter.mode\" cannot"},
      {"out = 'filter'\nparams = { a = 'filter.q', b = 'filter.q' }",
       "2:32: \"filter.q\" is already"},
      {"out = 'filter'\nparams.c = { target = 'filter.q', max = 999 }", "2:41: \"max\" must be"},
      {"out = 'filter'\nmodule.filter.kew = 1", R"(2:15: unknown svf parameter "kew")"},
      {"out = 'filter'\nmodule.in.type = 'vca'", R"(2:8: "in" is already an input)"},
  };
  for (const auto& [text, fault] : cases) {
    CHECK_THAT(folder.fault_in_module(text + "\nmodule.filter.type = 'svf'"),
               ContainsSubstring("m.toml:" + fault));
  }
}

TEST_CASE("a patch that misuses a composite is refused at its own line") {
  const ModuleFolder folder;
  folder.define("through", "out = ['in', 'x']\nmodule.x.type = 'vca'");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"type = 'auto_wah', in = 'f.envelop'",
       R"(unknown output "envelop"; did you mean "envelope"?)"},
      {"type = 'auto_wah', in = 'f/filter'", R"(unknown source "f/filter")"},
      {"type = 'auto_wah', in = 'nothing'", R"(unknown source "nothing")"},
      {"type = 'auto_wah', in = 3", "the input \"in\" takes the name of a source"},
      {"type = 'auto_wah', mod.cutof.note.gate = 1", R"(unknown auto_wah parameter "cutof")"},
      {"type = 'auto_wah', mod.mode.note.gate = 1", "cannot be modulated"},
      {"type = 'through', in = 'f'", "in a circle"},
  };
  for (const auto& [fields, reason] : cases) {
    const std::string fault =
        folder.fault_in_patch("voice_out = 'f'\nvoice.f = { " + fields + " }");
    CHECK_THAT(fault, ContainsSubstring("patch.toml:2:"));
    CHECK_THAT(fault, ContainsSubstring(reason));
  }
}

}  // namespace
}  // namespace racksynth::test
