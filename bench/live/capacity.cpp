// The voice count at which the daemon first sheds, beside the one that `racksynth bench` predicts.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <stdexcept>

#include "benchmarks.hpp"
#include "engine/target.hpp"

namespace racksynth::test {
namespace {

int predicted_voices(const std::string& patch) {
  const Finished bench = run_to_end({measured_program, "bench", patch, "--json", "--threads", "1",
                                     "--period", std::to_string(stage_timing.period)});
  if (bench.status != 0) throw std::runtime_error("racksynth bench failed:\n" + bench.output);
  return nlohmann::json::parse(bench.output).at("voices");
}

/// Holds a few more notes every quarter of a second, filling part after part.
int voices_before_shedding(const std::string& patch, int step) {
  std::string rig = "format = 1\n[audio]\nthreads = 1\n";
  for (int part = 0; part < max_parts; ++part) {
    rig += fmt::format("[[part]]\npatch = '{}'\nvoices = {}\n", patch, max_voices);
  }
  const JackServer jack(stage_timing);
  RunningDaemon daemon({.program = measured_program, .jack_server = jack.name(), .rig = rig});
  await_connection(daemon);

  int held = 0;
  for (; held + step <= max_parts * max_voices; held += step) {
    for (int note = held; note < held + step; ++note) {
      const double key = 36 + 48.0 * (note * 37 % max_voices) / max_voices;
      daemon.osc().send(fmt::format("/part/{}/note", 1 + note / max_voices), {key, 100});
    }
    pause_seconds(0.25);
    if (daemon.status("shed") > 0) return held;
  }
  throw std::runtime_error("this host holds every voice that a rig can have of " + patch);
}

int median_count(int runs, const std::function<int()>& measure) {
  std::vector<int> counts(runs);
  std::generate(counts.begin(), counts.end(), measure);
  std::sort(counts.begin(), counts.end());
  return counts[counts.size() / 2];
}

}  // namespace

bool benchmark_capacity(int runs) {
  const ScratchDir folder;
  const std::string heavy = folder.write("heavy.toml", heavy_patch_text());
  bool met = true;
  for (const std::string& patch : Arguments{heavy, "dsf-brass", "sampled-choir"}) {
    const int predicted = median_count(runs, [&] { return predicted_voices(patch); });
    const int step = std::max(predicted / 25, 1);
    const int measured = median_count(runs, [&] { return voices_before_shedding(patch, step); });
    met &= verdict(std::abs(predicted - measured) <= 0.25 * measured,
                   fmt::format("{}: {} voices predicted, within 25% of the {} that were held",
                               std::filesystem::path(patch).stem().string(), predicted, measured));
  }
  return met;
}

}  // namespace racksynth::test
