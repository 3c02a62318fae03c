#include <algorithm>

#include "control/files/module_file.hpp"
#include "control/module_files/module_folder.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

float constant_of(const PatchSpec& patch) { return held_note(patch, 60, 0.01).back(); }

TEST_CASE("a type is found beside the patch, then among the user's, then among the factory's") {
  const ModuleFolder folder;
  CHECK(constant_of(folder.around("ramp_sine")) == 0);
  folder.write("user/ramp_sine.toml", "code = 'out = 0.25'");
  CHECK(constant_of(folder.around("ramp_sine")) == 0.25);
  folder.define("Ramp_Sine", "code = 'out = 0.5'");
  CHECK(constant_of(folder.around("RAMP_sine")) == 0.5);
}

TEST_CASE("an unknown type gives the nearest, and a type's name is never a path") {
  const ModuleFolder folder;
  folder.write("outside.toml", "code = 'out = 1'");
  folder.define("inside", "code = 'out = 1'");
  CHECK(folder.fault_in_patch("[voice.f]\ntype = 'insdie'") ==
        R"(patch.toml:2:8: unknown module type "insdie"; did you mean "inside"?)");
  CHECK_THAT(folder.fault_in_patch("[voice.f]\ntype = '../outside'"),
             ContainsSubstring("unknown module type"));
}

TEST_CASE("a file may not take the name of a built-in type") {
  const ModuleFolder folder;
  folder.define("vca", "code = 'out = 1'");
  CHECK_THAT(folder.fault_in_patch("[voice.f]\ntype = 'vca'"),
             ContainsSubstring(R"(vca.toml has the name of the built-in type "vca")"));
  CHECK_THROWS_AS(ModuleFiles({}).read(folder.path() / "modules/vca.toml"), InputError);
}

TEST_CASE("a patch depends on the module files it uses, and on those that would hide them") {
  const ModuleFolder folder;
  const Paths watched = folder.load("[voice.f]\ntype = 'auto_wah'").dependencies;
  for (const auto& file :
       {source_dir() / "config/modules/auto_wah.toml",
        source_dir() / "config/modules/follower.toml", folder.path() / "modules/follower.toml"}) {
    CHECK(std::count(watched.begin(), watched.end(), full_path(file)) == 1);
  }
}

TEST_CASE("a fault in code is placed in the file, however the string is written") {
  const ModuleFolder folder;
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"(code = "out = oops")", "1:15"},
      {"code = '''\n# a \\n and é\n\tout = oops\n'''", "3:8"},
      {"# x\r\ncode = \"\"\"\r\na = 1\r\n\r\nout = oops\r\n\"\"\"\r\n", "5:7"},
      {"\xEF\xBB\xBF"
       "code = \"\"\"a = 1\nout = oops\"\"\"",
       "2:7"},
      {R"(code = "# \"é\u00e9\U0001F3B9\"\nout =\toops")", "1:41"},
      {"code = \"\"\"\nout = 1 + \\  \n\n    oops\n\"\"\"", "4:5"},
      {"# caf\xE9\n  code = 'out = oops'", "2:17"},
  };
  for (const auto& [text, place] : cases) {
    CHECK_THAT(folder.fault_in_module(text),
               ContainsSubstring("m.toml:" + place + ": unknown name \"oops\""));
  }
}

TEST_CASE("a module file's parameters and ports become its descriptor") {
  const ModuleFolder folder;
  folder.define("kinds", R"(
description = "Every kind."
inputs = ["in", "side.left", "side.right"]
outputs = ["low", "high"]
params.Cutoff = { default = 100, min = 20, max = 200, unit = "hz", help = "Where." }
params.shift = { min = -5, max = 5, unit = "Hz" }
params.mode = { choices = ["a", "b"], default = "B" }
params.flip = { default = true }
params.steps = { integer = true, min = 2, max = 9 }
code = "low = cutoff + shift; high = mode + flip + steps"
)");
  const PatchSpec patch = folder.around("kinds");
  const Descriptor& descriptor = patch.modules[0].user_type->descriptor;
  CHECK(descriptor.summary == "Every kind.");
  REQUIRE(descriptor.inputs.size() == 2);
  CHECK(descriptor.inputs[1].stereo);
  REQUIRE(descriptor.params.size() == 5);
  CHECK(descriptor.params[0].name == "cutoff");
  CHECK(descriptor.params[0].taper == Taper::exponential);
  CHECK(descriptor.params[0].help == "Where.");
  CHECK(descriptor.params[1].unit == Unit::hertz_offset);
  CHECK(constant_of(patch) == 100);
  CHECK(constant_of(folder.around("kinds", "mod.cutoff = { note.velocity = -1 }")) == 50);
  CHECK(constant_of(folder.load("voice_out = 'f.high'\nvoice.f.type = 'kinds'").spec) == 4);
}

TEST_CASE("a fault in a module file's declarations is named, at its place") {
  const ModuleFolder folder;
  const std::vector<std::pair<std::string, std::string>> cases{
      {"format = 2", "1:10: format 2 needs a newer racksynth"},
      {"states = []", R"(1:1: unknown key "states"; did you mean "state"?)"},
      {"params.a = { defualt = 1 }", R"(1:14: unknown key "defualt")"},
      {"params.a = { default = 2 }", R"(1:24: "default" must be from 0 to 1, not 2)"},
      {"params.a = { min = 1 }", R"(1:12: "min" is 1 and must be below "max")"},
      {"params.a = { unit = 'Hx' }", R"(1:21: unknown unit "Hx"; did you mean "Hz"?)"},
      {"params.a = { choices = ['x'] }", R"(1:24: "choices" needs two or more)"},
      {"params.in = {}", R"(1:8: "in" is already an input)"},
      {"params.type = {}", R"(1:8: "type" cannot name a parameter)"},
      {"params.a-b = {}", R"(1:8: "a-b" cannot name a parameter)"},
      {"state = ['y', 'y']", R"(1:15: "y" is declared twice)"},
      {"outputs = []", "1:11: a module needs an output"},
      {"outputs = ['out.left']", "1:12: a stereo pair is written"},
      {"inputs = ['a','b','c','d','e','f','g','h','i']", "1:10: there are more inputs than"},
      {"delays = { a = 6, b = 6 }", "1:23: together the delay lines are longer"},
      {"[params]", R"(2:1: "code" must come before the heading [params])"},
      {"[params.a]", R"(2:1: "code" must come before the heading [params.a])"},
      {"[delays]", R"(2:1: "code" must come before the heading [delays])"},
  };
  for (const auto& [text, fault] : cases) {
    CHECK_THAT(folder.fault_in_module(text + "\ncode = 'out = 1'"),
               ContainsSubstring("m.toml:" + fault));
  }
}

TEST_CASE("delay lines count against the patch's memory") {
  const ModuleFolder folder;
  folder.define("long", "delays.d = 10\ncode = 'write(d, in); out = read(d, 10)'");
  CHECK_THAT(folder.fault_in_patch("voices = 256\nvoice_out = 'f'\nvoice.f.type = 'long'"),
             ContainsSubstring("MiB"));
}

}  // namespace
}  // namespace racksynth::test
