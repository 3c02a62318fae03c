// What `delay` and `echo` share: their parameters, the length of their line, and their mix.
#pragma once

#include <algorithm>
#include <vector>

#include "engine/dsp/along_time.hpp"
#include "engine/dsp/tempo_sync.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Built while the module is prepared; the other calls are for the audio thread.
class Repeats {
 public:
  /// Adds the shared parameters to a module's `own`.
  static std::vector<ParamSpec> params(const std::vector<ParamSpec>& own = {}) {
    std::vector<ParamSpec> all = {
        {.name = "time",
         .unit = Unit::seconds,
         .max = limit_seconds,
         .initial = 0.25F,
         .taper = Taper::cubic,
         .help = "The time between repeats, up to max_time."},
        sync_param("A note length in place of time. One longer than max_time is halved until it "
                   "fits, and so stays on the beat."),
        {.name = "feedback",
         .min = -1.2F,
         .max = 1.2F,
         .initial = 0.3F,
         .help = "The level of each repeat beside the last. Past 1 they grow until they saturate."},
        level_param("dry", 1, "The level of the input in the output."),
        level_param("wet", 0.5F, "The level of the first repeat in the output."),
        {.name = "max_time",
         .unit = Unit::seconds,
         .min = 0.001F,
         .max = limit_seconds,
         .initial = 1,
         .taper = Taper::exponential,
         .help = "The length of the line. Unless it is set, it grows to hold the patch's own time, "
                 "or its note length at 60 beats a minute."}};
    all.insert(all.begin() + 2, own.begin(), own.end());
    return all;
  }

  explicit Repeats(Setup& setup)
      : time_(setup.param("time")),
        sync_(setup.param("sync")),
        feedback_(setup.param("feedback")),
        dry_(setup.param("dry")),
        wet_(setup.param("wet")),
        longest_seconds_(line_seconds(setup)) {}

  [[nodiscard]] float longest_seconds() const { return longest_seconds_; }

  /// `time`, or the synced time. The former may be longer than the line.
  [[nodiscard]] LANE_INLINE Signal seconds(const Pack& pack) const {
    const double beats = sync_beats(pack.setting(sync_));
    if (beats == 0) return pack.param(time_);
    auto synced = static_cast<float>(beats * 60 / std::max(pack.context().beats_per_minute, 1.0));
    // The margin keeps a clock that wavers about an exact fit from halving the time.
    while (synced > 1.01F * longest_seconds_) synced /= 2;
    return {synced, synced};
  }

  [[nodiscard]] LANE_INLINE MonoBlock feedback(const Pack& pack, int lane) const {
    return frames_of(pack.param(feedback_), lane);
  }

  /// Writes dry·in + wet·delayed for one voice.
  LANE_INLINE void write_mix(const Pack& pack, int lane, const MonoBlock& in,
                             const MonoBlock& delayed, Lanes* output) const {
    const MonoBlock dry = frames_of(pack.param(dry_), lane);
    const MonoBlock wet = frames_of(pack.param(wet_), lane);
    MonoBlock out;
    for (int i = 0; i < block_frames; ++i) out[i] = dry[i] * in[i] + wet[i] * delayed[i];
    write_voice(output, lane, out);
  }

 private:
  static constexpr float limit_seconds = 10;

  static ParamSpec level_param(const char* name, float initial, const char* help) {
    return {.name = name,
            .unit = Unit::gain,
            .min = -4,
            .max = 4,
            .initial = initial,
            .taper = Taper::cubic,
            .help = help};
  }

  static float line_seconds(Setup& setup) {
    const ParamId max_time = setup.param("max_time");
    const float seconds = setup.fixed(max_time);
    if (setup.given(max_time)) return seconds;
    const auto beats =
        static_cast<float>(sync_beats(static_cast<int>(setup.initial(setup.param("sync")))));
    return std::min(std::max({seconds, beats, setup.initial(setup.param("time"))}), limit_seconds);
  }

  ParamId time_, sync_, feedback_, dry_, wet_;
  float longest_seconds_;
};

}  // namespace racksynth::RACKSYNTH_ISA
