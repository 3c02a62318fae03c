// Against the kernel's real sequencer. ctest runs this through scripts/with-sequencer.
#include <csignal>
#include <cstdlib>
#include <fstream>

#include "e2e/alsa/software_keyboard.hpp"
#include "harness/daemon.hpp"
#include "harness/jack_probe.hpp"
#include "harness/jack_server.hpp"

namespace racksynth::test {
namespace {

/// A long period, which an emulated processor keeps up with.
const JackOptions unhurried{.period = 2048};

const std::string sine_part = "[[part]]\npatch = 'sine'\n";
const std::string unshed_rig = "format = 1\n[audio]\nshedding = false\n";

bool lists_device(RunningDaemon& daemon, const std::string& name) {
  return daemon.osc().text("/status").find(name) != std::string::npos;
}

bool comes_to_drop(RunningDaemon& daemon, const std::string& name) {
  return eventually([&] { return !lists_device(daemon, name); });
}

bool comes_to_list(RunningDaemon& daemon, const std::string& name) {
  return eventually([&] { return lists_device(daemon, name); });
}

}  // namespace

TEST_CASE("aplaymidi plays the daemon by name at the right pitch, and its end hangs no note") {
  JackServer jack(unhurried);
  RunningDaemon daemon({.jack_server = jack.name(), .rig = unshed_rig + sine_part});
  JackRecorder recorder(jack.name());
  using namespace std::string_view_literals;
  // Format 0, 96 ticks a beat: pedal down, A4 for 16383 ticks, which is 85 s.
  const auto song = daemon.write("song.mid",
                                 "MThd\0\0\0\6\0\0\0\1\0\x60MTrk\0\0\0\x11"
                                 "\0\xB0\x40\x7F\0\x90\x45\x64\xFF\x7F\x80\x45\0\0\xFF\x2F\0"sv);
  Process player({"aplaymidi", "--port", "racksynth:0", song});
  CHECK(recorder.hears_key(69));
  player.stop(SIGKILL);
  CHECK(recorder.hears_silence());
}

TEST_CASE("a parameter event, a signed bend and SysEx in pieces all reach the sound") {
  JackServer jack(unhurried);
  RunningDaemon daemon({.jack_server = jack.name(), .rig = unshed_rig + sine_part});
  JackRecorder recorder(jack.name());
  SoftwareKeyboard keyboard("Bender");
  REQUIRE(comes_to_list(daemon, "Bender: keys"));
  keyboard.control(SND_SEQ_EVENT_REGPARAM, 0, 12 * 128);
  keyboard.control(SND_SEQ_EVENT_PITCHBEND, 0, -8192);
  keyboard.note(81, 100);
  CHECK(recorder.hears_key(69));
  keyboard.note(81, 0);
  keyboard.control(SND_SEQ_EVENT_PITCHBEND, 0, 0);

  // Single note tuning: key 60 to key 72, with a clock in the middle.
  keyboard.sysex({0xF0, 0x7F, 0x7F, 0x08, 0x02, 0, 1});
  keyboard.control(SND_SEQ_EVENT_CLOCK, 0, 0);
  keyboard.sysex({60, 72, 0, 0, 0xF7});
  keyboard.note(60, 100);
  CHECK(recorder.hears_key(72));
}

TEST_CASE("devices connect by name, at the start and later, and each plays its own part") {
  SoftwareKeyboard early("Early Piano");
  const SoftwareKeyboard unwanted("Drum Pads");
  const SoftwareKeyboard ignored("Broken Piano");
  const SoftwareKeyboard hidden("Hidden Piano", SND_SEQ_PORT_CAP_NO_EXPORT);
  RunningDaemon daemon({.rig = "format = 1\n[midi]\nconnect = ['piano', 'through']\n"
                               "ignore = ['broken']\n" +
                               sine_part + "device = 'early'\n" + sine_part + "device = 'late'\n" +
                               sine_part + "device = 'late'\n"});
  std::optional<SoftwareKeyboard> late("Late Piano");
  REQUIRE(comes_to_list(daemon, "Late Piano"));
  CHECK(lists_device(daemon, "Early Piano"));
  for (const char* name : {"Drum", "Broken", "Hidden", "Through"}) {
    CHECK_FALSE(lists_device(daemon, name));
  }

  early.note(60, 100);
  CHECK(daemon.status_becomes("voices", 1));
  late->control(SND_SEQ_EVENT_CONTROLLER, 64, 127);
  late->note(64, 100);
  CHECK(daemon.status_becomes("voices", 3));

  late.reset();
  CHECK(daemon.status_becomes("voices", 1));
  CHECK(comes_to_drop(daemon, "Late Piano"));

  REQUIRE(run_to_end({"aconnect", "--disconnect", early.address(), "racksynth:0"}).status == 0);
  CHECK(daemon.status_becomes("voices", 0));
}

TEST_CASE("a device that stops sending active sensing loses its notes, and no other does") {
  RunningDaemon daemon;
  SoftwareKeyboard sensing("Sensing");
  SoftwareKeyboard plain("Plain");
  REQUIRE(comes_to_list(daemon, "Sensing"));
  REQUIRE(comes_to_list(daemon, "Plain"));
  plain.note(48, 100);
  sensing.note(60, 100);
  sensing.note(64, 100);
  REQUIRE(daemon.status_becomes("voices", 3));

  sensing.control(SND_SEQ_EVENT_SENSING, 0, 0);
  CHECK(daemon.logs("active sensing"));
  CHECK(daemon.status_becomes("voices", 1));
  sensing.note(62, 100);
  CHECK(daemon.status_becomes("voices", 2));
}

TEST_CASE("an overrun releases the notes, and finds the device that came meanwhile") {
  RunningDaemon daemon;
  SoftwareKeyboard keyboard("Flooder");
  REQUIRE(comes_to_list(daemon, "Flooder"));
  keyboard.note(60, 100);
  REQUIRE(daemon.status_becomes("voices", 1));

  daemon.process().signal(SIGSTOP);
  REQUIRE(eventually([&] {
    for (int i = 0; i < 500; ++i) keyboard.control(SND_SEQ_EVENT_CONTROLLER, 1, i % 128);
    return !keyboard.control(SND_SEQ_EVENT_CONTROLLER, 1, 0);
  }));
  keyboard.note(60, 0);
  const SoftwareKeyboard newcomer("Newcomer");
  daemon.process().signal(SIGCONT);

  CHECK(daemon.logs("overran"));
  CHECK(daemon.status_becomes("voices", 0));
  CHECK(comes_to_list(daemon, "Newcomer"));
  keyboard.note(62, 100);
  CHECK(daemon.status_becomes("voices", 1));
}

TEST_CASE("a card that is plugged in plays, and unplugging it releases its notes, every time") {
  if (std::getenv("RACKSYNTH_GUEST") == nullptr) {
    std::puts("skipped: a check that loads kernel modules, which only a guest may do");
    return;
  }
  RunningDaemon daemon;
  REQUIRE(run_to_end({"aconnect", "--removeall"}).status == 0);  // It must not end hot-plugging.
  for (int round = 0; round < 2; ++round) {
    REQUIRE(run_to_end({"modprobe", "snd-virmidi", "midi_devs=1"}).status == 0);
    REQUIRE(comes_to_list(daemon, "VirMIDI"));
    REQUIRE(run_to_end({"amidi", "--port", "hw:0,0", "--send-hex", "B0 40 7F 90 3C 64"}).status ==
            0);
    CHECK(daemon.status_becomes("voices", 1));

    // Like a pulled cable, this asks nobody. rmmod would refuse while the card is connected.
    std::ofstream("/sys/bus/platform/drivers/snd_virmidi/unbind") << "snd_virmidi.0";
    CHECK(daemon.status_becomes("voices", 0));
    CHECK(comes_to_drop(daemon, "VirMIDI"));
    REQUIRE(run_to_end({"rmmod", "snd-virmidi"}).status == 0);
  }
}

}  // namespace racksynth::test
