// What the daemon costs on its default patch once a chord has died away.
#include <fmt/core.h>

#include "benchmarks.hpp"

namespace racksynth::test {

bool benchmark_idle(int seconds) {
  const JackServer jack(stage_timing);
  RunningDaemon daemon({.program = measured_program, .jack_server = jack.name(), .patch = ""});
  await_connection(daemon);
  for (const int key : {48, 55, 60, 64}) daemon.osc().send("/part/1/note", {key, 100, 0.5});
  if (!daemon.status_becomes("voices", 4) || !daemon.status_becomes("voices", 0)) {
    return verdict(false, "a chord starts and ends");
  }
  pause_seconds(15);  // The effects ring out.

  const double cpu_before = daemon.process().cpu_seconds();
  const auto start = BenchClock::now();
  pause_seconds(seconds);
  const double percent = 100 * (daemon.process().cpu_seconds() - cpu_before) / seconds_since(start);
  const double mib = resident_mib(daemon.process());

  const bool light = verdict(percent < 1, fmt::format("{:.2f} < 1% of a core", percent));
  return verdict(mib < 50, fmt::format("{:.1f} < 50 MiB resident", mib)) && light;
}

}  // namespace racksynth::test
