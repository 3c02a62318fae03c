#include "harness/daemon.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <stdexcept>
#include <utility>

namespace racksynth::test {

const std::string_view sine_patch_text = R"(format = 1
name = "Sine"
gain = 0.25
voice_out = "amp"

[voice.osc]
type = "vco"
wave = "sine"

[voice.amp]
type = "adsr"
in = "osc"
attack = 0.002
sustain = 1
release = 0.01
)";

std::string heavy_patch_text() {
  std::string text = "format = 1\nvoices = 256\ngain = 0.001\nvoice_out = 'amp'\n";
  std::string filters;
  for (int i = 0; i < 96; ++i) {
    text += fmt::format(
        "[voice.osc{0}]\ntype = 'vco'\nwave = 'saw'\nratio = {1}\n"
        "[voice.filter{0}]\ntype = 'ladder'\nin = 'osc{0}'\ncutoff = 600\nresonance = 0.5\n"
        "mod.cutoff = {{ osc{0} = 0.5 }}\n",
        i, 1 + 0.0002 * i);
    filters += fmt::format("'filter{}', ", i);
  }
  return text + fmt::format("[voice.amp]\ntype = 'adsr'\nin = [{}]\nrelease = 0.3\n", filters);
}

RunningDaemon::RunningDaemon(RunningDaemonOptions options) : options_(std::move(options)) {
  write("patches/sine.toml", sine_patch_text);
  if (!options_.rig.empty()) write("rig.toml", options_.rig);
  for (const auto& [name, text] : options_.files) write(name, text);
  start();
}

void RunningDaemon::start() {
  Arguments command{options_.program, "run",
                    "--jack-server",  options_.jack_server,
                    "--state-dir",    state_dir(),
                    "--osc-port",     std::to_string(osc_port_),
                    "--http-port",    std::to_string(http_port_)};
  if (!options_.rig.empty()) {
    command.insert(command.end(), {"--config", folder() / "rig.toml"});
  } else if (!options_.patch.empty() && !process_) {
    command.insert(command.end(), {"--patch", options_.patch});
  }
  command.insert(command.end(), options_.arguments.begin(), options_.arguments.end());

  Environment environment = options_.environment;
  environment.insert({{"HOME", home_.path()},
                      {"XDG_CONFIG_HOME", home_.path()},
                      {"XDG_STATE_HOME", ""},
                      {"NOTIFY_SOCKET", ""}});
  Process& started = process_.emplace(command, environment);

  // An answer of the daemon before would pass for one of this.
  while (osc_.receive(std::chrono::milliseconds(0))) {
  }
  const bool settled = eventually([&] {
    osc_.send("/status/voices");
    return osc_.await("/status/voices", std::chrono::milliseconds(20)) || !started.running();
  });
  if (!settled || !started.running())
    throw std::runtime_error("racksynth did not start:\n" + log());
}

std::filesystem::path RunningDaemon::write(const std::string& name, std::string_view text) const {
  return home_.write("racksynth/" + name, text);
}

double RunningDaemon::status(const std::string& key) {
  const nlohmann::json value = nlohmann::json::parse(osc_.text("/status")).at(key);
  if (value.is_boolean()) return value.get<bool>() ? 1 : 0;
  return value.get<double>();
}

bool RunningDaemon::status_becomes(const std::string& key, double value) {
  return eventually([&] { return status(key) == value; });
}

bool RunningDaemon::logs(const std::string& text) {
  return eventually([&] { return log().find(text) != std::string::npos; });
}

}  // namespace racksynth::test
