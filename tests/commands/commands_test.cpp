// The program as a user's shell meets it.
#include <sys/wait.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "control/files/scratch_home.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

struct CommandResult {
  int status = 0;
  std::string out;
  std::string errors;
};

/// Runs `racksynth ARGUMENTS` in `home`. The arguments may go on into a pipeline.
CommandResult run_in(const ScratchHome& home, const std::string& arguments) {
  const std::string line = "cd '" + home.path().string() + "' && { '" + program_path().string() +
                           "' " + arguments + "; } >out 2>errors";
  const int status = std::system(line.c_str());
  return {WEXITSTATUS(status), contents_of(home.path() / "out"),
          contents_of(home.path() / "errors")};
}

TEST_CASE("bad usage exits with 2, bad input with 1, and help with 0") {
  const auto [arguments, status] = GENERATE(table<std::string, int>({
      {"", 2},
      {"frobnicate", 2},
      {"check", 2},
      {"patches --xml", 2},
      {"run --osc-port 70000", 2},
      {"render init -o x.wav", 2},
      {"render init a.mid --config r.toml -o x.wav", 2},
      {"render init a.mid -o x.wav --tail nan", 2},
      {"render init a.mid -o x.wav --period 0", 2},
      {"render init none.mid -o x.wav", 1},
      {"check none.toml", 1},
      {"graph none", 1},
      {"modules none", 1},
      {"patches >/dev/full", 1},
      {"--help", 0},
      {"render --help", 0},
      {"--version", 0},
  }));
  INFO(arguments);
  const CommandResult result = run_in(ScratchHome(), arguments);
  CHECK(result.status == status);
  CHECK(result.out.empty() == (status != 0));
  CHECK(result.errors.empty() == (status == 0));
}

TEST_CASE("check tells the kinds of file apart and reports on every one") {
  const ScratchHome home;
  home.write("bad.toml", tiny_patch_text + std::string("levl = 1"));
  home.write("p.toml", tiny_patch_text + std::string("[voice.stray]\ntype = 'lfo'"));
  home.write("r.toml", "set_list = ['init', 'p.toml']");
  home.write("late.toml", "set_list = ['init', 'bad.toml']");
  home.write("m.toml", "format = 1\ncode = 'out = in'");
  home.write("k.toml", "[[control]]\ncc = 1\ntarget = 'pan'");
  home.write("s.SCL", "Octave\n1\n2/1\n");
  const CommandResult result =
      run_in(home, "check bad.toml p.toml r.toml late.toml m.toml k.toml s.SCL");
  CHECK(result.status == 1);
  CHECK(result.out ==
        "p.toml: ok, a patch of 2 modules\nr.toml: ok, a rig of 1 part\n"
        "m.toml: ok, a module with 0 parameters\nk.toml: ok, a MIDI map of 1 control\n"
        "s.SCL: ok, a scale of 1 degree\n");
  CHECK_THAT(result.errors, ContainsSubstring("bad.toml:4:1: ") &&
                                ContainsSubstring("\"level\"?") &&
                                ContainsSubstring("(used by late.toml)") &&
                                ContainsSubstring("p.toml:4:8: warning: \"stray\""));
}

TEST_CASE("the factory's rigs, maps and modules pass check without a warning") {
  const std::string factory = "'" + factory_dir().string() + "'";
  const CommandResult result =
      run_in(ScratchHome(), "check " + factory + "/*.toml " + factory + "/rigs/*.toml " + factory +
                                "/maps/*.toml " + factory + "/modules/*.toml");
  CHECK(result.errors == "");
  CHECK(result.status == 0);
}

TEST_CASE("a patch's text stays text in listings and in Graphviz") {
  const ScratchHome home;
  home.write("config/racksynth/patches/odd.toml", R"(name = "a\"]; x -> y \\N &amp; <b>\\")"
                                                  "\n"
                                                  R"(description = "one\ntwo\u001B[2J")"
                                                  "\n" +
                                                      std::string(tiny_patch_text));
  CHECK_THAT(run_in(home, "patches").out, ContainsSubstring("one two [2J\n"));
  const auto listed = nlohmann::json::parse(run_in(home, "patches --json").out).back();
  CHECK(listed["description"] == "one\ntwo\x1B[2J");
  CHECK(listed["origin"] == "user");

  const CommandResult drawn = run_in(home, "graph odd | dot -Tsvg");
  CHECK(drawn.errors == "");
  CHECK_THAT(drawn.out, ContainsSubstring(R"(&gt; y \N &amp;amp; &lt;b&gt;\</text>)"));
}

TEST_CASE("graph draws each wire and modulation") {
  const std::string dot = run_in(ScratchHome(), "graph warm-sweep").out;
  CHECK_THAT(dot, ContainsSubstring(R"("osc" -> "filter")") &&
                      ContainsSubstring(R"("sweep" -> "filter" [label="cutoff 3", style=dashed)") &&
                      ContainsSubstring(R"("amp" -> "voices")"));
}

TEST_CASE("modules lists the user's own, except in the reference page") {
  const ScratchHome home;
  home.write(
      "config/racksynth/modules/mine.toml",
      "format = 1\nparams.depth = { default = 0.3, min = 0, max = 2 }\ncode = 'out = in * depth'");
  home.write("modules/near.toml", "code = 'out = in'");
  CHECK_THAT(run_in(home, "modules").out, ContainsSubstring("\nmine ") &&
                                              ContainsSubstring("\nnear ") &&
                                              ContainsSubstring("\nladder "));
  CHECK_THAT(run_in(home, "modules --markdown").out,
             ContainsSubstring("## ladder") && !ContainsSubstring("## mine"));
  CHECK_THAT(run_in(home, "modules LADDER").out, ContainsSubstring("cutoff"));
  const auto mine = nlohmann::json::parse(run_in(home, "modules mine --json").out);
  CHECK(mine["params"][0]["default"] == 0.3);
  CHECK(mine["params"][0]["max"] == 2);
}

}  // namespace
}  // namespace racksynth::test
