#include "e2e/daemon/daemon_support.hpp"
#include "support/realtime_guard.hpp"

namespace racksynth::test {

TEST_CASE("saving a patch reloads it, keeps the edits that it does not touch, and no other part") {
  RunningDaemon daemon({.rig = sine_rig(1) + "[[part]]\npatch = 'other'\n",
                        .files = {{"patches/other.toml", sine_shifted_by(1)}}});
  daemon.osc().send(osc_pitch, {3});
  daemon.osc().send("/part/1/voice/amp/release", {2});
  REQUIRE(becomes(daemon, "/part/1/voice/amp/release", 2));
  daemon.write("patches/sine.toml", sine_shifted_by(5));
  CHECK(becomes(daemon, osc_pitch, 5));
  CHECK(daemon.osc().number("/part/1/voice/amp/release") == 2);

  // This makes a folder in which the other part's patch could appear, but does not.
  daemon.osc().send("/part/1/save", {"mine"s});
  REQUIRE(reads(daemon, "/part/1/patch", "mine"));
  // As many editors save.
  std::filesystem::rename(daemon.write("new", sine_shifted_by(9)),
                          daemon.folder() / "patches/mine.toml");
  CHECK(becomes(daemon, osc_pitch, 9));
  CHECK(occurrences(daemon.log(), "part 2: ") == 1);
}

TEST_CASE("a broken patch file leaves the old sound playing, and says where and why") {
  RunningDaemon daemon;
  daemon.osc().send("/part/1/note", {60, 100});
  daemon.write("patches/sine.toml", std::string(sine_patch_text) + "decy = 1\n");
  CHECK(reports(daemon, "sine.toml:16:1"));
  CHECK(daemon.logs("\"decay\""));
  daemon.osc().send("/part/1/note", {64, 100});
  CHECK(becomes(daemon, "/status/voices", 2));
  daemon.write("patches/sine.toml", sine_shifted_by(2));
  CHECK(becomes(daemon, osc_pitch, 2));
  CHECK(daemon.osc().text("/status/error").empty());

  daemon.osc().send("/part/1/patch", {"sinee"s});
  CHECK_THAT(next_error(daemon.osc()), ContainsSubstring("\"sine\""));
  CHECK(daemon.osc().text("/part/1/patch") == "sine");
}

TEST_CASE("saving a user's module reloads the patches and the master effects that use it") {
  const auto module = [](const std::string& level) {
    return "params.level = { default = " + level +
           ", min = 0, max = 1 }\ncode = 'out = in * level'\n";
  };
  RunningDaemon daemon(
      {.rig = "[[part]]\npatch = 'trimmed'\n[effect.trim]\ntype = 'trim'\nin = 'parts'\n",
       .files = {{"modules/trim.toml", module("0.5")},
                 {"patches/trimmed.toml",
                  "voice_out = 'trim'\nvoice.osc.type = 'vco'\n"
                  "voice.trim = { type = 'trim', in = 'osc' }\n"}}});
  CHECK(daemon.osc().number("/part/1/voice/trim/level") == 0.5);
  daemon.write("modules/trim.toml", module("oops"));
  CHECK(reports(daemon, "trim.toml:1:"));
  daemon.write("modules/trim.toml", module("0.25"));
  CHECK(becomes(daemon, "/part/1/voice/trim/level", 0.25));
  CHECK(becomes(daemon, "/master/effect/trim/level", 0.25));
  CHECK(reads(daemon, "/status/error", ""));
}

TEST_CASE("saving the rig applies it and disturbs no patch, and a broken rig changes nothing") {
  RunningDaemon daemon({.rig = sine_rig(1)});
  daemon.osc().send("/part/1/note", {60, 100});
  daemon.osc().send("/part/1/volume", {0.5});
  daemon.write("rig.toml", sine_rig(2) + "pan = -1\n");
  REQUIRE(daemon.logs("part 2: "));
  CHECK(daemon.osc().number("/part/2/pan") == -1);
  CHECK(daemon.osc().number("/part/1/volume") == 0.5);

  daemon.write("rig.toml", sine_rig(1) + "chanel = 1\n");
  CHECK(reports(daemon, "\"channel\""));
  daemon.write("rig.toml", "");
  CHECK(reports(daemon, "empty"));
  CHECK(daemon.osc().number("/part/2/pan") == -1);
  CHECK(daemon.osc().number("/status/voices") == 1);
  CHECK(occurrences(daemon.log(), "part 1: ") == 1);

  daemon.osc().send("/part/2/note", {60, 100});
  REQUIRE(becomes(daemon, "/status/voices", 2));
  daemon.write("rig.toml", sine_rig(1));
  CHECK(becomes(daemon, "/status/voices", 1));
  CHECK(reads(daemon, "/status/error", ""));
}

TEST_CASE("SIGHUP and /reload read the files again, and edits stay") {
  RunningDaemon daemon({.rig = sine_rig(1) + "[effect.hall]\ntype = 'reverb'\nin = 'parts'\n"});
  daemon.osc().send(osc_pitch, {3});
  daemon.osc().send("/master/effect/hall/mix", {0.9});
  daemon.osc().send("/tempo", {90});
  daemon.process().signal(SIGHUP);
  REQUIRE(eventually([&] { return occurrences(daemon.log(), "part 1: ") == 2; }));
  daemon.osc().send("/reload");
  REQUIRE(eventually([&] { return occurrences(daemon.log(), "part 1: ") == 3; }));
  CHECK(daemon.osc().number(osc_pitch) == 3);
  CHECK(daemon.osc().number("/master/effect/hall/mix") == Approx(0.9));
  CHECK(daemon.osc().number("/tempo") == 90);
  daemon.osc().send("/part/1/revert");
  CHECK(becomes(daemon, osc_pitch, 0));
}

TEST_CASE("saving a scale reloads the rig that uses it") {
  RunningDaemon daemon({.rig = sine_rig(1) + "scale = 'steps.scl'\n",
                        .files = {{"steps.scl", "Steps\n1\n100.0\n"}}});
  daemon.write("steps.scl", "Steps\nmany\n");
  CHECK(reports(daemon, "steps.scl:2:"));
  daemon.write("steps.scl", "Steps\n1\n50.0\n");
  CHECK(reads(daemon, "/status/error", ""));
}

TEST_CASE("next and previous go round the set list, past a patch that is broken") {
  RunningDaemon daemon(
      {.rig = "set_list = ['sine', 'broken', 'high']\n",
       .files = {{"patches/broken.toml", "["}, {"patches/high.toml", sine_shifted_by(12)}}});
  daemon.osc().send("/part/1/next");
  CHECK_THAT(next_error(daemon.osc()), ContainsSubstring("broken.toml"));
  daemon.osc().send("/part/1/next");
  CHECK(reads(daemon, "/part/1/patch", "high"));
  daemon.osc().send("/part/1/next");
  CHECK(reads(daemon, "/part/1/patch", "sine"));
  daemon.osc().send("/part/1/previous");
  CHECK(reads(daemon, "/part/1/patch", "high"));
}

TEST_CASE("in a burst of patch changes the newest wins, and memory stays bounded") {
  // Its delay line takes about 2 MiB.
  const std::string large = "out = 'echo'\n" + std::string(sine_patch_text) +
                            "[effect.echo]\ntype = 'delay'\nin = 'voices'\ntime = 4\n";
  RunningDaemon daemon(
      {.files = {{"patches/large.toml", large}, {"patches/last.toml", sine_shifted_by(1)}}});
  const long before_kib = daemon.process().status_field("VmHWM");
  for (int i = 0; i < 1000; ++i) {
    daemon.osc().send("/part/1/patch", {"large"s});
    daemon.osc().send("/part/1/note", {60, 100, 0.01});
    if (i % 10 == 0) daemon.osc().number("/tempo");
  }
  daemon.osc().send("/part/1/patch", {"last"s});
  daemon.osc().send(osc_pitch, {6});
  CHECK(reads(daemon, "/part/1/patch", "last"));
  CHECK(daemon.osc().number(osc_pitch) == 6);
  CHECK(becomes(daemon, "/status/voices", 0));
  // AddressSanitizer holds on to freed memory.
  if (guard_installed()) CHECK(daemon.process().status_field("VmHWM") < before_kib + 64L * 1024);
}

}  // namespace racksynth::test
