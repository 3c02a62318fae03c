// Runs a program for one block: the early effects, the voices in groups, then the late effects.
#pragma once

#include <span>
#include <vector>

#include "engine/graph/plumbing.hpp"
#include "engine/voice/knob_bank.hpp"
#include "engine/voice/voice_pool.hpp"

namespace racksynth {

class Renderer {
 public:
  Renderer(const Program& program, VoicePool& voices, const KnobBank& knobs);

  /// Returns the number of jobs.
  int begin(const BlockContext& context, float bend_semitones, bool economy);
  void run_job(int job, int thread);
  /// `voices_gain` scales the sum of the voices, and `feed`, if any, is added to it.
  void finish(KnobValue voices_gain, const StereoBlock* feed, StereoBlock& output);

  /// Runs the first group of voices alone, to be timed; nothing of it is heard.
  void rehearse_group();

  /// The effects have one voice, which follows the newest note.
  template <class Change>
  void edit_effect_voice(Change change) {
    if (!program_.outputs) return;
    VoiceScalars voice = effects_.load(0);
    change(voice);
    effects_.store(0, voice);
  }
  /// Makes the effects forget what they have heard.
  void reset_effects();
  /// The longest silence after which the effects may sound again.
  [[nodiscard]] float echo_seconds() const;

  [[nodiscard]] std::uint32_t resets() const { return resets_; }
  void profile(std::span<double> nanoseconds) { profile_ = nanoseconds; }

 private:
  /// On a cache line of its own, as each may be written by a different thread.
  struct alignas(64) Job {
    VoiceEndings endings;
    std::vector<MonoBlock> sums;  ///< By bus.
  };

  [[nodiscard]] Group empty_group() const;
  Group effect_group();
  void run_steps(const Stage& stage, std::size_t first, std::size_t end, const Group& group);
  void sum_jobs();
  void remove_ended_voices();
  void run_late_effects(StereoBlock& output);

  const Program& program_;
  const Plumbing& plumbing_;
  VoicePool& voices_;
  const KnobBank& knobs_;
  StageMemory effects_;
  AlignedBytes shared_;
  int group_size_;
  std::vector<Job> jobs_;
  int job_count_ = 0;
  std::vector<MonoBlock> buses_;
  const BlockContext* context_ = nullptr;
  VoiceControls controls_;
  bool economy_ = false;
  bool effects_fresh_ = true;
  std::uint32_t resets_ = 0;
  std::span<double> profile_;
};

}  // namespace racksynth
