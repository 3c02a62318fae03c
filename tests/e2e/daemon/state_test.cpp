#include <random>
#include <thread>

#include "e2e/daemon/daemon_support.hpp"

namespace racksynth::test {

namespace fs = std::filesystem;

TEST_CASE("patches, edits and the mixer come back after a restart") {
  RunningDaemon daemon({.rig = sine_rig(2) + "[effect.hall]\ntype = 'reverb'\nin = 'parts'\n",
                        .files = {{"patches/high.toml", sine_shifted_by(12)}}});
  const std::map<std::string, double> edits{
      {osc_pitch, 0.5},         {"/part/1/voices", 40}, {"/part/2/voice/amp/decay", 3},
      {"/part/2/pan", -0.25},   {"/master/volume", 2},  {"/master/effect/hall/mix", 0.75},
      {"/part/1/macro/2", 0.5}, {"/tempo", 93}};
  daemon.osc().send("/part/2/patch", {"high"s});
  for (const auto& [address, value] : edits) daemon.osc().send(address, {value});
  daemon.osc().send("/part/1/mode", {"legato"s});
  REQUIRE(reads(daemon, "/part/1/mode", "legato"));
  restart(daemon);
  CHECK(daemon.osc().text("/part/2/patch") == "high");
  CHECK(daemon.osc().text("/part/1/mode") == "legato");
  for (const auto& edit : edits) {
    INFO(edit.first);
    CHECK(daemon.osc().number(edit.first) == edit.second);
  }
}

TEST_CASE("an edit reaches the disk by itself, and outlasts kill -9") {
  RunningDaemon daemon;
  daemon.osc().send(osc_pitch, {7});
  const fs::path file = daemon.state_dir() / "state.toml";
  REQUIRE(eventually([&] { return fs::exists(file) && occurrences(contents_of(file), "pitch"); }));
  daemon.stop(SIGKILL);
  daemon.start();
  CHECK(daemon.osc().text("/part/1/patch") == "sine");
  CHECK(daemon.osc().number(osc_pitch) == 7);
}

TEST_CASE("a save holds the values of its moment, and later edits stay as edits") {
  RunningDaemon daemon;
  daemon.osc().send(osc_pitch, {4});
  daemon.osc().send("/part/1/save", {"My sound"s});
  daemon.osc().send(osc_pitch, {5});
  REQUIRE(reads(daemon, "/part/1/patch", "My sound"));
  CHECK(daemon.osc().number(osc_pitch) == 5);
  daemon.osc().send("/part/1/revert");
  CHECK(becomes(daemon, osc_pitch, 4));
  must_run({program_path(), "check", daemon.state_dir() / "patches/My sound.toml"});
}

TEST_CASE("a save replaces neither a user's own file nor a factory patch") {
  RunningDaemon daemon;
  daemon.osc().send(osc_pitch, {4});
  daemon.osc().send("/part/1/save", {"SINE"s});
  CHECK_THAT(next_error(daemon.osc()), ContainsSubstring("a file of your own"));
  CHECK(contents_of(daemon.folder() / "patches/sine.toml") == sine_patch_text);

  const fs::path factory = source_dir() / "config/patches/warm-sweep.toml";
  const std::string original = contents_of(factory);
  daemon.osc().send("/part/1/save", {"warm-sweep"s});
  REQUIRE(reads(daemon, "/part/1/patch", "warm-sweep"));
  CHECK(contents_of(factory) == original);
  CHECK(daemon.osc().text("/status/error").empty());

  const fs::path saved = daemon.state_dir() / "patches/warm-sweep.toml";
  const std::string edited = contents_of(saved) + "# mine now\n";
  fs::rename(daemon.write("edited", edited), saved);
  daemon.osc().send("/part/1/save");
  CHECK_THAT(next_error(daemon.osc()), ContainsSubstring("a file of your own"));
  CHECK(contents_of(saved) == edited);
}

TEST_CASE("at boot a bad patch gives way to its last good copy, then to the built-in one") {
  RunningDaemon daemon({.rig = sine_rig(1), .files = {{"patches/sine.toml", sine_shifted_by(7)}}});
  daemon.osc().send("/part/1/voice/amp/release", {2});
  REQUIRE(becomes(daemon, "/part/1/voice/amp/release", 2));
  daemon.stop(SIGTERM);
  daemon.write("patches/sine.toml", "[");
  daemon.start();
  CHECK(daemon.logs("FALLING BACK to a copy of the last good patch"));
  CHECK(reports(daemon, "sine.toml:1:"));
  CHECK(daemon.osc().number(osc_pitch) == 7);
  CHECK(daemon.osc().number("/part/1/voice/amp/release") == 2);

  daemon.stop(SIGTERM);
  fs::remove_all(fs::directory_iterator(daemon.state_dir() / "rigs")->path() / "last-good");
  daemon.start();
  CHECK(daemon.logs("FALLING BACK to the built-in patch"));
  daemon.osc().send("/part/1/note", {60, 100});
  CHECK(becomes(daemon, "/status/voices", 1));

  restart(daemon);
  daemon.write("patches/sine.toml", sine_shifted_by(9));
  CHECK(becomes(daemon, osc_pitch, 9));
  CHECK(daemon.osc().number("/part/1/voice/amp/release") == 2);
}

TEST_CASE("at boot a bad rig gives way to the last good one, then to the built-in one") {
  RunningDaemon daemon({.rig = sine_rig(2)});
  daemon.osc().send("/part/2/pan", {1});
  REQUIRE(becomes(daemon, "/part/2/pan", 1));
  daemon.stop(SIGTERM);
  daemon.write("rig.toml", "[[part");
  daemon.start();
  CHECK(daemon.logs("FALLING BACK to the last good rig"));
  CHECK(daemon.osc().number("/part/2/pan") == 1);

  daemon.stop(SIGTERM);
  fs::remove_all(fs::directory_iterator(daemon.state_dir() / "rigs")->path() / "last-good");
  daemon.start();
  CHECK(daemon.logs("FALLING BACK to the built-in rig"));
  CHECK(reports(daemon, "rig.toml:1:"));
  restart(daemon);
  daemon.write("rig.toml", sine_rig(2));
  REQUIRE(daemon.logs("part 2: "));
  CHECK(daemon.osc().number("/part/2/pan") == 1);
}

TEST_CASE("a full or read-only disk gives a warning and the sound goes on") {
  if (!in_own_namespaces()) return;
  RunningDaemon daemon;
  const std::string disk = daemon.state_dir();
  daemon.stop(SIGTERM);
  must_run({"mount", "-t", "tmpfs", "-o", "size=64k", "tmpfs", disk});
  daemon.start();
  daemon.osc().send("/part/1/patch", {"sine"s});
  daemon.osc().send(osc_pitch, {1});
  daemon.osc().send("/part/1/save", {"kept"s});
  REQUIRE(reads(daemon, "/part/1/patch", "kept"));
  restart(daemon);

  const auto refuses_with = [&](const std::string& reason) {
    daemon.osc().send(osc_pitch, {2});
    daemon.osc().send("/part/1/save");
    CHECK_THAT(next_error(daemon.osc()), ContainsSubstring(reason));
    CHECK(daemon.logs("the state is not saved, but the sound goes on"));
    daemon.osc().send("/part/1/note", {60, 100});
    CHECK(becomes(daemon, "/status/voices", 1));
    restart(daemon);
    CHECK(daemon.osc().text("/part/1/patch") == "kept");
    CHECK(daemon.osc().number(osc_pitch) == 1);
  };
  run_to_end({"dd", "if=/dev/zero", "of=" + disk + "/filler", "count=1000"});
  refuses_with("No space left");
  must_run({"mount", "-o", "remount,bind,ro", disk});
  refuses_with("Read-only");
  daemon.stop(SIGTERM);
  must_run({"umount", disk});
}

TEST_CASE("kill -9 in the middle of saving loses nothing that was saved", "[long]") {
  RunningDaemon daemon;
  const char* variable = std::getenv("RACKSYNTH_TEST_KILLS");
  const int kills = variable != nullptr ? std::stoi(variable) : 20;
  const std::string decay = "/part/1/voice/amp/decay";
  std::mt19937 random(1);
  int count = 0;
  const auto save = [&] {
    const float value = 1 + static_cast<float>(++count) / 1024;
    daemon.osc().send(decay, {value});
    daemon.osc().send("/part/1/save", {"kept"s});
    return value;
  };
  for (int round = 0; round < kills; ++round) {
    const float saved = save();
    REQUIRE(daemon.logs("saved as"));
    for (auto left = 1 + random() % 8; left > 0; --left) {
      save();
      daemon.osc().send("/reload");  // Which writes the state too.
      std::this_thread::sleep_for(std::chrono::microseconds(random() % 3000));
    }
    daemon.stop(SIGKILL);
    daemon.start();
    REQUIRE(occurrences(daemon.log(), "error") == 0);
    daemon.osc().send("/part/1/patch", {"kept"s});
    REQUIRE(eventually([&] { return occurrences(daemon.log(), "part 1: ") >= 2; }));
    REQUIRE(daemon.osc().number(decay) >= saved);
  }
}

}  // namespace racksynth::test
