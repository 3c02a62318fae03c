// kill -9 of the server, again and again, while a note is held.
#include <fmt/core.h>

#include <algorithm>
#include <csignal>

#include "benchmarks.hpp"
#include "harness/jack_probe.hpp"

namespace racksynth::test {
namespace {

struct Footprint {
  double resident_mib = 0;
  double mapped_mib = 0;
  long descriptors = 0;
  long threads = 0;
};

Footprint print_footprint(const Process& process, int kills) {
  const Footprint now{resident_mib(process),
                      static_cast<double>(process.status_field("VmSize")) / 1024,
                      process.open_descriptors(), process.status_field("Threads")};
  fmt::print(
      "after {:3} kills: {:.2f} MiB resident, {:.2f} MiB mapped, {} descriptors, {} threads\n",
      kills, now.resident_mib, now.mapped_mib, now.descriptors, now.threads);
  return now;
}

}  // namespace

bool benchmark_kills(int kills) {
  JackServer jack(stage_timing);
  RunningDaemon daemon({.program = measured_program, .jack_server = jack.name()});
  JackProbe(jack.name()).connect("system:capture_1", "racksynth:in_right");
  daemon.osc().send("/part/1/voice/osc/ratio", {2});
  daemon.osc().send("/part/1/note", {57, 100});
  pause_seconds(0.5);

  double slowest_launch_seconds = 0;
  std::vector<double> return_seconds;
  int sounding = 0;
  Footprint first;
  Footprint last;
  // The first kill is not counted as growth: it runs code that had not been needed before.
  for (int kill = 1; kill <= kills; ++kill) {
    jack.stop(SIGKILL);
    pause_seconds(0.07 * (kill % 5));
    const auto launch = BenchClock::now();
    jack.start(stage_timing);
    const auto start = BenchClock::now();
    slowest_launch_seconds = std::max(slowest_launch_seconds, seconds_since(launch));
    JackRecorder recorder(jack.name(), "");
    const JackProbe& probe = recorder.probe();
    eventually([&] {
      return probe.connected("racksynth:out_left", "system:playback_1") &&
             probe.connected("system:capture_1", "racksynth:in_right");
    });
    return_seconds.push_back(seconds_since(start));
    probe.connect("racksynth:out_left", "recorder:in");
    sounding += recorder.hears_key(69) ? 1 : 0;
    if (kill == 1 || kill == kills || kill % 10 == 0)
      last = print_footprint(daemon.process(), kill);
    if (kill == 1) first = last;
  }

  std::sort(return_seconds.begin(), return_seconds.end());
  const double slowest_seconds = return_seconds.back();
  fmt::print("jackd took up to {:.2f} s to answer; the connections followed in {:.2f} s (median)\n",
             slowest_launch_seconds, return_seconds[return_seconds.size() / 2]);
  if (slowest_seconds > 2) fmt::print(stderr, "{}", daemon.log());
  bool met =
      verdict(slowest_seconds <= 2,
              fmt::format("slowest return of the connections {:.2f} <= 2 s", slowest_seconds));
  met &= verdict(sounding == kills,
                 fmt::format("the edited patch was heard after {} of {} kills", sounding, kills));
  met &= verdict(last.descriptors <= first.descriptors && last.threads <= first.threads,
                 "no more descriptors or threads");
  const double growth_mib =
      std::max(last.resident_mib - first.resident_mib, last.mapped_mib - first.mapped_mib);
  return verdict(growth_mib < 0.5, fmt::format("memory grew by {:.2f} < 0.5 MiB", growth_mib)) &&
         met;
}

}  // namespace racksynth::test
