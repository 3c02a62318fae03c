// Under PipeWire's JACK.
#include <csignal>
#include <cstdlib>

#include "harness/daemon.hpp"
#include "harness/jack_probe.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

/// A server of the test's own with no hardware, and one sink that poses as a card.
constexpr std::string_view pipewire_config = R"(
context.properties = {
  core.daemon = true  core.name = racksynth-test  support.dbus = false
  default.clock.quantum = 1024  default.clock.allowed-rates = [ 48000 44100 ]
}
context.spa-libs = {
  audio.convert.* = audioconvert/libspa-audioconvert  support.* = support/libspa-support
}
context.modules = [
  { name = libpipewire-module-protocol-native }
  { name = libpipewire-module-metadata }
  { name = libpipewire-module-spa-node-factory }
  { name = libpipewire-module-client-node }
  { name = libpipewire-module-access }
  { name = libpipewire-module-adapter }
  { name = libpipewire-module-link-factory }
]
context.objects = [
  { factory = spa-node-factory
    args = { factory.name = support.node.driver  node.name = Dummy-Driver
             node.group = pipewire.dummy  priority.driver = 20000 } }
  { factory = adapter
    args = { factory.name = support.null-audio-sink  node.name = Card  node.description = Card
             media.class = Audio/Sink  audio.position = [ FL FR ]  device.api = test
             audio.format = F32P  audio.rate = 48000
             adapter.auto-port-config = { mode = dsp  position = preserve } } }
]
)";

/// Unlike the usual one, it asks nobody for real-time priority.
constexpr std::string_view client_config = R"(
context.properties = { support.dbus = false }
context.spa-libs = { support.* = support/libspa-support }
context.modules = [
  { name = libpipewire-module-protocol-native }
  { name = libpipewire-module-client-node }
  { name = libpipewire-module-metadata }
]
)";

constexpr const char* pipewire_name = "racksynth-test";

class PipeWire {
 public:
  PipeWire() {
    setenv("PIPEWIRE_RUNTIME_DIR", folder_.path().c_str(), 1);
    setenv("PIPEWIRE_CONFIG_DIR", folder_.path().c_str(), 1);
    for (const char* name : {"jack.conf", "client.conf"}) folder_.write(name, client_config);
  }

  void start() {
    process_.emplace(Arguments{"pipewire", "-c", folder_.write("test.conf", pipewire_config)});
  }
  void kill() { process_->stop(SIGKILL); }

  static bool set(const std::string& key, int value) {
    return run_to_end({"pw-metadata", "--remote", pipewire_name, "--name", "settings", "0", key,
                       std::to_string(value)})
               .status == 0;
  }

 private:
  ScratchDir folder_;
  std::optional<Process> process_;
};

bool card_is_connected(const JackProbe& probe) {
  return eventually([&] {
    return probe.connected("racksynth:out_left", "Card:playback_FL") &&
           probe.connected("racksynth:out_right", "Card:playback_FR");
  });
}

}  // namespace

// Which libjack a program has is settled when it starts, so this one starts itself again.
TEST_CASE("it works with PipeWire's JACK library in the place of JACK2's") {
  if (!is_installed("pipewire") || !is_installed("pw-jack")) {
    std::puts("skipped: a check that needs the package pipewire-jack");
    return;
  }
  Process again({"pw-jack", std::filesystem::read_symlink("/proc/self/exe"), "[pw-jack]"});
  const std::optional<int> status = again.wait(10 * patience);
  INFO(again.output());
  CHECK(status == 0);
}

TEST_CASE("it waits, connects, follows quantum and rate, and survives a kill", "[.][pw-jack]") {
  const bool on_pipewire = contents_of("/proc/self/maps").find("/libpipewire") != std::string::npos;
  REQUIRE(on_pipewire);
  PipeWire pipewire;
  RunningDaemon daemon({.jack_server = pipewire_name});
  const auto plays = [&daemon](JackRecorder& recorder, int key) {
    // A note sent while the engine is being rebuilt for a new rate goes to the old one.
    const bool heard = eventually([&] {
                         daemon.osc().send("/part/1/note", {key, 100});
                         return peak(recorder.record(0.1)) > 0.01;
                       }) &&
                       recorder.hears_key(key);
    daemon.osc().send("/part/1/note", {key, 0});
    return heard && recorder.hears_silence();
  };

  pipewire.start();
  {
    JackRecorder recorder(pipewire_name);
    CHECK(card_is_connected(recorder.probe()));
    CHECK(plays(recorder, 69));
    {
      JackKeyboard keyboard(pipewire_name);
      CHECK(eventually([&] {
        keyboard.send({0x90, 64, 100});  // A new link carries nothing until it has its buffers.
        return daemon.status("voices") > 0;
      }));
      CHECK(recorder.hears_key(64));
    }
    CHECK(recorder.hears_silence());

    REQUIRE(PipeWire::set("clock.force-quantum", 512));
    CHECK(daemon.status_becomes("period", 512));
    CHECK(plays(recorder, 72));

    REQUIRE(PipeWire::set("clock.force-rate", 44100));
    CHECK(daemon.status_becomes("rate", 44100));
    CHECK(eventually([&] { return recorder.probe().rate() == 44100; }));
    CHECK(plays(recorder, 76));
  }

  pipewire.kill();
  CHECK(daemon.status_becomes("jack_connected", 0));
  pipewire.start();
  JackRecorder recorder(pipewire_name);
  CHECK(card_is_connected(recorder.probe()));
  CHECK(plays(recorder, 60));
  CHECK(daemon.stop(SIGTERM) == 0);
}

}  // namespace racksynth::test
