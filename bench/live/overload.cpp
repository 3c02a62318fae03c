// Four times the voices that one core holds, beside the same with shedding off, and beside nothing.
#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <stdexcept>
#include <thread>

#include "benchmarks.hpp"

namespace racksynth::test {
namespace {

constexpr int overload_parts = 4;
constexpr int part_voices = 256;

/// A daemon on one thread, and a player who holds any number of different notes.
class OverloadRun {
 public:
  explicit OverloadRun(bool shedding)
      : daemon({.program = measured_program,
                .jack_server = jack.name(),
                .rig = rig_text(shedding),
                .files = {{"patches/heavy.toml", heavy_patch_text()}}}) {
    await_connection(daemon);
  }

  /// All at once, in one bundle. Notes are let go oldest first.
  void hold(int notes) {
    std::vector<std::string> packets;
    for (; static_cast<int>(held_.size()) > notes; held_.pop_front()) {
      packets.push_back(note_packet(held_.front(), 0));
    }
    while (static_cast<int>(held_.size()) < notes) {
      parts_used_ = std::max(parts_used_, (notes + part_voices - 1) / part_voices);
      held_.push_back({1 + struck_ % parts_used_, 36 + struck_ * 37 % 1201 * 0.04});
      packets.push_back(note_packet(held_.back(), 100));
      ++struck_;
    }
    if (!packets.empty()) daemon.osc().send_packet(encode_osc_bundle(packets));
  }

  JackServer jack{stage_timing};
  RunningDaemon daemon;

 private:
  struct Note {
    int part;
    double key;
  };

  static std::string rig_text(bool shedding) {
    std::string text = fmt::format("format = 1\n[audio]\nthreads = 1\nshedding = {}\n", shedding);
    for (int part = 0; part < overload_parts; ++part) text += "[[part]]\npatch = 'heavy'\n";
    return text;
  }

  static std::string note_packet(const Note& note, int velocity) {
    return encode_osc({fmt::format("/part/{}/note", note.part), {note.key, velocity}});
  }

  std::deque<Note> held_;
  int struck_ = 0;
  int parts_used_ = 1;
};

/// The count at which a cycle would take the whole period, from the load at over 70% of it.
int voices_that_fit() {
  OverloadRun run(false);
  for (int voices = 8; voices <= part_voices; voices += 8) {
    run.hold(voices);
    pause_seconds(1);
    const double load = run.daemon.status("load");
    if (load < 0.7) continue;
    const auto fit = static_cast<int>(voices / load);
    fmt::print("{} voices take {:.0f}% of the period, so one core holds {}\n", voices, 100 * load,
               fit);
    return std::clamp(fit, 1, part_voices);
  }
  throw std::runtime_error("this host is too fast for the benchmark's patch");
}

/// Every ten seconds: silence, then all the notes as one chord, then ten new ones a second.
/// Returns the share of cycles that were late, in percent.
double play_overload(const std::string& name, bool shedding, int notes, int seconds) {
  OverloadRun run(shedding);
  RunningDaemon& daemon = run.daemon;
  pause_seconds(1);
  const double cycles_before = daemon.status("cycles");
  const double late_before = daemon.osc().number("/status/late");
  const double xruns_before = daemon.status("xruns");

  std::vector<double> voices;
  const auto start = BenchClock::now();
  for (int step = 0; step < 10 * seconds; ++step) {
    const bool resting = step % 100 < 7 || notes == 0;
    run.hold(resting ? 0 : notes - 1);
    run.hold(resting ? 0 : notes);
    std::this_thread::sleep_until(start + std::chrono::milliseconds(100) * (step + 1));
    if (step % 10 == 9) voices.push_back(daemon.status("voices"));
  }

  const double late = daemon.osc().number("/status/late") - late_before;
  const double cycles = daemon.status("cycles") - cycles_before;
  std::sort(voices.begin(), voices.end());
  fmt::print("{:13} {:6} {:9} {:7} {:7} {:8.3f} {:6} {:6}\n", name, notes,
             voices[voices.size() / 2], cycles, late, 100 * late / cycles,
             daemon.status("xruns") - xruns_before, daemon.status("shed"));
  return 100 * late / cycles;
}

}  // namespace

bool benchmark_overload(int seconds) {
  const int fit = voices_that_fit();
  const int notes = 4 * fit;
  fmt::print("{:13} {:>6} {:>9} {:>7} {:>7} {:>8} {:>6} {:>6}\n", "run", "asked", "sounding",
             "cycles", "late", "late %", "xruns", "shed");
  play_overload("idle", true, 0, seconds);
  // The host's own stalls hit a busy cycle far more often than an idle one.
  play_overload("half load", true, fit / 2, seconds);
  const double late_percent = play_overload("shedding on", true, notes, seconds);
  const double unshed_percent = play_overload("shedding off", false, notes, seconds);
  const bool overloaded = verdict(unshed_percent > 25, "without shedding, the load is too much");
  return verdict(late_percent <= 0.05,
                 fmt::format("{:.3f} <= 0.05% of cycles late", late_percent)) &&
         overloaded;
}

}  // namespace racksynth::test
