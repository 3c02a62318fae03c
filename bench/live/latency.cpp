// Event in to sound out, in frames of the server's clock: from the frame of a JACK MIDI event, or
// the moment an OSC packet is sent, to the first sample of the note at the output port.
#include <fmt/core.h>

#include <algorithm>
#include <random>

#include "benchmarks.hpp"
#include "engine/block.hpp"
#include "harness/jack_probe.hpp"

namespace racksynth::test {
namespace {

struct LatencyTrials {
  std::vector<int> frames;
  int disturbed = 0;  ///< By an xrun, which breaks the tie between frames and time.
};

/// `strike` starts a note and returns when it did, as a frame time or a moment.
template <class Strike>
LatencyTrials time_notes(RunningDaemon& daemon, JackRecorder& recorder, int notes, Strike strike) {
  LatencyTrials trials;
  for (int note = 0; note < notes; ++note) {
    const double xruns = daemon.status("xruns");
    recorder.start(0.03);
    pause_seconds(0.004);
    const auto delay = recorder.finish_with_onset_after(strike());
    daemon.osc().send("/panic");
    eventually([&] { return peak(recorder.record(0.01)) == 0; });
    if (daemon.status("xruns") != xruns || !recorder.continuous()) {
      ++trials.disturbed;
      pause_seconds(0.05);
    } else {
      trials.frames.push_back(delay.value_or(stage_timing.rate));  // A lost note counts as 1 s.
    }
  }
  return trials;
}

/// The targets apply to all but the first and last percentile, which the host's own pauses decide.
bool report_latency(const std::string& name, LatencyTrials trials) {
  std::vector<int>& frames = trials.frames;
  if (frames.empty()) return verdict(false, name + ": every note met an xrun");
  std::sort(frames.begin(), frames.end());
  const std::size_t percent = frames.size() / 100;
  const int low = frames[percent];
  const int high = frames[frames.size() - 1 - percent];
  const int median = frames[frames.size() / 2];
  fmt::print(
      "{}: {} notes ({} more met an xrun); frames: least {}, 1% {}, median {} ({:.2f} ms), "
      "99% {}, most {}\n",
      name, frames.size(), trials.disturbed, frames.front(), low, median,
      1000.0 * median / stage_timing.rate, high, frames.back());
  const int limit = stage_timing.period + block_frames;
  const bool soon = verdict(high <= limit, fmt::format("latency {} <= {} frames", high, limit));
  return verdict(high - low <= block_frames,
                 fmt::format("jitter {} <= {} frames", high - low, block_frames)) &&
         soon;
}

}  // namespace

bool benchmark_latency(int notes) {
  const JackServer jack(stage_timing);
  RunningDaemon daemon({.program = measured_program, .jack_server = jack.name()});
  JackRecorder recorder(jack.name());
  JackKeyboard keyboard(jack.name());
  pause_seconds(1);

  std::mt19937 random(1);
  const auto offset = [&] { return static_cast<jack_nframes_t>(random() % stage_timing.period); };
  const bool midi = report_latency("JACK MIDI", time_notes(daemon, recorder, notes, [&] {
                                     return keyboard.send({0x90, 81, 127}, offset());
                                   }));
  const std::string packet = encode_osc({"/part/1/note", {81, 127}});
  const bool osc = report_latency("OSC", time_notes(daemon, recorder, notes, [&] {
                                    pause_seconds(1.0 * offset() / stage_timing.rate);
                                    const auto now = BenchClock::now();
                                    daemon.osc().send_packet(packet);
                                    return now;
                                  }));
  return midi && osc;
}

}  // namespace racksynth::test
