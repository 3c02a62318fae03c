// The whole daemon inside the test, where the sanitizers and the real-time guard see all of its
// threads. There is no JACK server, so the engine plays unheard.
#pragma once

#include <csignal>
#include <future>
#include <thread>

#include "control/daemon/daemon.hpp"
#include "control/files/scratch_home.hpp"
#include "io/log.hpp"
#include "support/spectrum.hpp"

namespace racksynth::test {

inline bool comes_true(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(120);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return true;
}

/// Two parts that play "low", a sine. "high" is the same an octave up.
class ThreadedDaemon {
 public:
  ThreadedDaemon() {
    log::set_threshold(log::Level::error);
    setenv("ALSA_CONFIG_PATH", "/dev/null", 1);  // Leaves the host's MIDI devices alone.
    const auto sine = [](const std::string& pitch) {
      return "voices = 4\ngain = 0.2\nvoice_out = 'amp'\n"
             "voice.amp = { type = 'adsr', in = 'osc', sustain = 1, release = 0.01 }\n"
             "voice.osc = { type = 'vco', wave = 'sine', pitch = " +
             pitch + " }\n";
    };
    home.write("patches/low.toml", sine("0"));
    home.write("patches/high.toml", sine("12"));
    options_.config = home.write("rig.toml", "part = [{ patch = 'low' }, { patch = 'low' }]\n");
    thread_ = std::thread([this] {
      run_daemon(options_, [this](const RigNetwork& network, RemoteControl& control) {
        osc_port = network.osc_port;
        started_.set_value(&control);
        return nullptr;
      });
    });
    remote = started_.get_future().get();
    session_ = remote->open_session([] {}).value();
  }
  ThreadedDaemon(const ThreadedDaemon&) = delete;
  ThreadedDaemon& operator=(const ThreadedDaemon&) = delete;
  ~ThreadedDaemon() {
    signal(SIGINT);
    thread_.join();
  }

  void signal(int number) { pthread_kill(thread_.native_handle(), number); }

  void send(const std::string& address, const std::vector<OscArgument>& arguments = {}) const {
    remote->submit(session_, encode_osc({address, arguments}));
  }

  [[nodiscard]] bool voices_become(int count) const {
    return comes_true([&] { return remote->status().voices == count; });
  }

  [[nodiscard]] bool plays(const std::string& patch) const {
    return comes_true([&] { return remote->status().parts.at(0).patch == patch; });
  }

  /// In the newest output.
  [[nodiscard]] double level_of_key(int key) const {
    Samples left(RemoteControl::scope_frames);
    Samples right(left.size());
    remote->read_scope(left, right);
    return amplitude_at(left, key_hz(key));
  }

  [[nodiscard]] bool sounds_key(int key) const {
    return comes_true([&] { return level_of_key(key) > 0.05; });
  }

  ScratchHome home;
  RemoteControl* remote = nullptr;
  int osc_port = 0;

 private:
  RunOptions options_{.osc_port = 0, .jack_server = "racksynth-test-absent", .threads = 2};
  std::promise<RemoteControl*> started_;
  SessionId session_{};
  std::thread thread_;
};

}  // namespace racksynth::test
