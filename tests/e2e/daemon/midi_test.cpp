// Rigs, program changes and MIDI learn, played and heard through a real JACK server.
#include "e2e/daemon/daemon_support.hpp"
#include "harness/jack_probe.hpp"
#include "harness/jack_server.hpp"

namespace racksynth::test {
namespace {

/// A control keeps moving until it has been learned, as a hand would.
void learn_controller(RunningDaemon& daemon, JackKeyboard& keyboard, std::uint8_t number,
                      const std::vector<OscArgument>& request) {
  daemon.osc().send("/learn", request);
  REQUIRE(eventually([&] {
    keyboard.send({0xB0, number, 0});
    return daemon.osc().text("/learn").empty();
  }));
}

}  // namespace

TEST_CASE("parts hear their own keys and channels") {
  const JackServer jack;
  RunningDaemon daemon({.jack_server = jack.name(), .rig = R"(part = [
    { patch = "sine", channel = 1, keys = ["C-1", "B3"], transpose = -12 },
    { patch = "sine", channel = 1, keys = ["C4", "G9"] },
    { patch = "sine", channel = 2, transpose = 7 },
  ])"});
  JackRecorder recorder(jack.name());
  JackKeyboard keyboard(jack.name());
  const auto plays_as = [&](std::uint8_t status, std::uint8_t key, int heard) {
    keyboard.send({status, key, 100});
    CHECK(recorder.hears_key(heard));
    CHECK(becomes(daemon, "/status/voices", 1));
    keyboard.send({status, key, 0});
  };
  plays_as(0x90, 59, 47);
  plays_as(0x90, 60, 60);
  plays_as(0x91, 60, 67);
}

TEST_CASE("program changes follow the bank and the set list, and the next note is not lost") {
  std::string rig = "set_list = ['sine', 'fifth'";
  for (int i = 2; i < 128; ++i) rig += ", 'sine'";
  const JackServer jack;
  RunningDaemon daemon({.jack_server = jack.name(),
                        .rig = rig + ", 'octave']\n",
                        .files = {{"patches/fifth.toml", sine_shifted_by(7)},
                                  {"patches/octave.toml", sine_shifted_by(12)}}});
  JackRecorder recorder(jack.name());
  JackKeyboard keyboard(jack.name());
  keyboard.send({0xC0, 1});
  keyboard.send({0x90, 60, 100});
  CHECK(recorder.hears_sound());
  CHECK(reads(daemon, "/part/1/patch", "fifth"));
  keyboard.send({0x80, 60, 0});

  keyboard.send({0xB0, 0, 0});
  keyboard.send({0xB0, 32, 1});
  keyboard.send({0xC0, 0});
  REQUIRE(reads(daemon, "/part/1/patch", "octave"));
  keyboard.send({0xC0, 1});
  keyboard.send({0x90, 60, 100});
  CHECK(reports(daemon, "no patch for program 1 of bank 0:1"));
  CHECK(recorder.hears_key(72));
}

TEST_CASE("a learned control moves its value, is fed back, and outlasts a patch and a restart") {
  const JackServer jack;
  RunningDaemon daemon(
      {.jack_server = jack.name(), .files = {{"patches/high.toml", sine_shifted_by(3)}}});
  const auto moves_to = [&](JackKeyboard& keyboard, std::uint8_t position, double value) {
    return eventually([&] {
      keyboard.send({0xB0, 74, position});
      return daemon.osc().number(osc_pitch) == value;
    });
  };
  {
    JackRecorder recorder(jack.name());
    JackKeyboard keyboard(jack.name());
    learn_controller(daemon, keyboard, 74, {osc_pitch + ""s, 0, 12});
    OscClient subscriber(daemon.osc_port());
    subscriber.send("/subscribe");
    REQUIRE(subscriber.await(osc_pitch));
    keyboard.send({0x90, 60, 100});
    CHECK(moves_to(keyboard, 127, 12));
    CHECK(recorder.hears_key(72));
    CHECK(subscriber.await(osc_pitch) == OscMessage{osc_pitch, {12.0}});

    daemon.osc().send("/part/1/patch", {"high"s});
    REQUIRE(reads(daemon, "/part/1/patch", "high"));
    CHECK(moves_to(keyboard, 0, 0));
  }
  restart(daemon);
  must_run({program_path(), "check", daemon.state_dir() / "maps/default.toml"});
  CHECK(daemon.osc().number(osc_pitch) == 0);
  JackKeyboard keyboard(jack.name());
  CHECK(moves_to(keyboard, 127, 12));

  learn_controller(daemon, keyboard, 74, {"/master/volume"s, "relative"s});
  daemon.osc().send(osc_pitch, {5});
  CHECK(eventually([&] {
    keyboard.send({0xB0, 74, 127});
    return daemon.osc().number("/master/volume") < 0.9;
  }));
  CHECK(daemon.osc().number(osc_pitch) == 5);
  daemon.osc().send("/unlearn", {"/master/volume"s});
  CHECK(eventually([&] { return occurrences(daemon.osc().text("/status"), "CC 74") == 0; }));
}

TEST_CASE("parts that name one map share it, and it is read again when it is saved") {
  const auto map_to = [](const std::string& target) {
    return "control = [{ cc = 20, target = '" + target + "', range = [0, 0.5] }]\n";
  };
  RunningDaemon daemon({.rig = "part = [{ patch = 'sine', map = 'knobs' }, "
                               "{ patch = 'sine', map = 'knobs' }]\n",
                        .files = {{"maps/knobs.toml", map_to("pan")}}});
  daemon.osc().send("/part/2/cc", {20, 127});
  CHECK(becomes(daemon, "/part/2/pan", 0.5));
  CHECK(daemon.osc().number("/part/1/pan") == 0);
  daemon.write("maps/knobs.toml", map_to("volum"));
  CHECK(reports(daemon, "\"volume\""));
  daemon.osc().send("/part/1/cc", {20, 127});
  CHECK(becomes(daemon, "/part/1/pan", 0.5));
  daemon.write("maps/knobs.toml", map_to("volume"));
  CHECK(eventually([&] {
    daemon.osc().send("/part/1/cc", {20, 127});
    return daemon.osc().number("/part/1/volume") == 0.5;
  }));
}

TEST_CASE("the factory's rigs start with no fault, and play") {
  const std::string name = GENERATE("split", "multi-channel");
  RunningDaemon daemon({.rig = contents_of(source_dir() / "config/rigs" / (name + ".toml"))});
  CHECK(daemon.osc().text("/status/error").empty());
  daemon.osc().send("/part/[1-3]/note", {60, 100});
  CHECK(becomes(daemon, "/status/voices", 3));
}

}  // namespace racksynth::test
