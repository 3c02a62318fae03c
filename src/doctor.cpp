// `racksynth doctor`: exits with 1 if it finds a problem, and with 0 if only warnings.
#include <algorithm>
#include <cstdio>

#include "commands.hpp"
#include "control/doctor/diagnosis.hpp"
#include "control/files/rig_loader.hpp"
#include "engine/input_error.hpp"

namespace racksynth {
namespace {

constexpr const char* service_rig_file = "/etc/racksynth/racksynth.toml";

/// Fills `rig` if the file can be read at all, so that the rest is checked with its settings.
Finding examine_rig(const std::string& file, Rig& rig) {
  try {
    rig = read_rig(file);
    const Library library(system_service_is_running() ? "/var/lib/racksynth" : default_state_dir(),
                          rig.library);
    for (const RigPart& part : rig.parts) load_rig_patch(part.patch, library);
    return {Finding::Level::ok, "rig", file};
  } catch (const InputError& error) {
    return {Finding::Level::problem, "rig", error.what(),
            "correct it; until then racksynth falls back to what last worked"};
  }
}

}  // namespace

int doctor_command(const DoctorOptions& options) {
  Rig rig;
  std::vector<Finding> findings;
  if (options.config || system_service_is_running()) {
    findings.push_back(examine_rig(options.config.value_or(service_rig_file), rig));
  }
  const std::string server = options.jack_server.value_or(rig.audio.jack_server.value_or(""));
  for (Finding& finding : diagnose(examine_host(rig.network, server))) {
    findings.push_back(std::move(finding));
  }
  std::fputs(findings_text(findings).c_str(), stdout);
  const auto is_problem = [](const Finding& found) {
    return found.level == Finding::Level::problem;
  };
  return std::any_of(findings.begin(), findings.end(), is_problem) ? 1 : 0;
}

}  // namespace racksynth
