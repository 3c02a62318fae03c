// The real `racksynth run`, with free ports and a scratch folder for its home and state.
//
//     JackServer jack;
//     RunningDaemon daemon({.jack_server = jack.name()});
//     JackRecorder recorder(jack.name());
//     daemon.osc().send("/part/1/note", {69, 100});
//     CHECK(recorder.hears_key(69));
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "harness/osc_client.hpp"
#include "harness/process.hpp"

namespace racksynth::test {

/// In every RunningDaemon's library as "sine": the modules `osc` and `amp`, with a fast envelope.
extern const std::string_view sine_patch_text;

/// 256 voices, so heavy that a fast core holds only some tens of them. Nothing in it is optional
/// quality, so only shedding voices helps.
std::string heavy_patch_text();

struct RunningDaemonOptions {
  std::filesystem::path program = program_path();
  /// By default one that never runs: the engine then plays unheard, and no jackd is needed.
  std::string jack_server = "racksynth-test-absent";
  std::string patch = "sine";  ///< For --patch, on the first start and with no rig. May be empty.
  std::string rig;             ///< The text of rig.toml, for --config; empty for none.
  /// Further files in the folder, which is the rig's and also $XDG_CONFIG_HOME/racksynth:
  /// "patches/x.toml" is the user's patch x.
  std::map<std::string, std::string> files;
  Arguments arguments;
  Environment environment;
};

class RunningDaemon {
 public:
  explicit RunningDaemon(RunningDaemonOptions options = {});

  /// Starts it again, on the same ports and state. Returns once OSC answers.
  void start();
  /// The exit status, as Process::wait gives it.
  std::optional<int> stop(int signal_number) { return process().stop(signal_number); }

  [[nodiscard]] Process& process() { return process_.value(); }
  [[nodiscard]] OscClient& osc() { return osc_; }
  [[nodiscard]] int osc_port() const { return osc_port_; }
  [[nodiscard]] int http_port() const { return http_port_; }
  [[nodiscard]] std::filesystem::path folder() const { return home_.path() / "racksynth"; }
  [[nodiscard]] std::filesystem::path state_dir() const { return home_.path() / "state"; }
  /// Writes a file in folder().
  std::filesystem::path write(const std::string& name, std::string_view text) const;
  [[nodiscard]] std::string log() { return process().output(); }

  /// A number or a flag at the top level of the answer to /status: "cycles", "jack_connected".
  double status(const std::string& key);
  /// Waits until that has the value.
  [[nodiscard]] bool status_becomes(const std::string& key, double value);
  /// Waits until the log has the text.
  [[nodiscard]] bool logs(const std::string& text);

 private:
  RunningDaemonOptions options_;
  ScratchDir home_;
  int osc_port_ = free_port();
  int http_port_ = free_port();
  OscClient osc_{osc_port_};
  std::optional<Process> process_;
};

}  // namespace racksynth::test
