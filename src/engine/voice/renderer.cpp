#include "engine/voice/renderer.hpp"

#include <algorithm>
#include <bit>
#include <chrono>
#include <cmath>

#include "engine/instruction_set.hpp"
#include "engine/voice/block_math.hpp"
#include "engine/voice/note_state.hpp"

namespace racksynth {
namespace {

constexpr float note_control_seconds = 0.003F;
constexpr float tail_fade_seconds = 0.05F;
constexpr float blown_up_output = 1e9F;

VoiceControls controls_for(const Program& program) {
  const auto block_seconds = static_cast<float>(block_frames / program.rate);
  // With no envelope to end them, notes are faded as soon as their keys are up.
  const bool enveloped = program.has_envelope;
  return {.block_seconds = block_seconds,
          .smoothing = 1 - std::exp(-block_seconds / note_control_seconds),
          .tail_seconds = enveloped ? program.info->header.tail_seconds : 0,
          .tail_fade_per_block = block_seconds / (enveloped ? tail_fade_seconds : cut_seconds)};
}

}  // namespace

Renderer::Renderer(const Program& program, VoicePool& voices, const KnobBank& knobs)
    : program_(program),
      plumbing_(*program.instruction_set->plumbing),
      voices_(voices),
      knobs_(knobs),
      effects_(program.effects, program.instruction_set->lanes, 1, 1),
      shared_(program.shared_registers * program.instruction_set->lanes * sizeof(float)),
      group_size_(program.instruction_set->lanes * packs_per_group),
      buses_(program.bus_sums.size()),
      controls_(controls_for(program)) {
  jobs_.resize((program.voice_slots + group_size_ - 1) / group_size_, {.sums = buses_});
  VoiceScalars unplayed = fresh_voice({}, 0, controls_.block_seconds);
  unplayed.held = unplayed.triggered = 0;
  effects_.store(0, unplayed);
}

Group Renderer::empty_group() const {
  return {.knobs = knobs_.values(), .context = context_, .economy = economy_};
}

Group Renderer::effect_group() {
  Group group = empty_group();
  effects_.bind(group, 0, 1, 0, shared_.data());
  group.packs[0].any_fresh = effects_fresh_;
  return group;
}

int Renderer::begin(const BlockContext& context, float bend_semitones, bool economy) {
  context_ = &context;
  controls_.bend_semitones = bend_semitones;
  economy_ = economy;
  if (const auto& left = program_.inputs[0]) {
    plumbing_.spread(context.input.left, shared_.data(), *left);
  }
  if (const auto& right = program_.inputs[1]) {
    plumbing_.spread(context.input.right, shared_.data(), *right);
  }
  if (program_.outputs) {
    const Group group = effect_group();
    plumbing_.begin_voices(group, controls_);
    run_steps(program_.effects, 0, program_.early_effects, group);
  }
  job_count_ = (voices_.size() + group_size_ - 1) / group_size_;
  return job_count_;
}

void Renderer::run_job(int job, int thread) {
  const int first = job * group_size_;
  Group group = empty_group();
  voices_.bind(group, first, std::min(first + group_size_, voices_.size()), thread, shared_.data());
  plumbing_.begin_voices(group, controls_);
  run_steps(program_.voices, 0, program_.voices.steps.size(), group);
  jobs_[job].endings =
      plumbing_.end_voices(group, controls_, program_.bus_sources, jobs_[job].sums.data());
}

void Renderer::rehearse_group() {
  static const BlockContext stillness;
  context_ = &stillness;
  run_job(0, 0);
  voices_.end_block();
}

void Renderer::run_steps(const Stage& stage, std::size_t first, std::size_t end,
                         const Group& group) {
  if (profile_.empty()) {
    for (std::size_t i = first; i < end; ++i) stage.steps[i].module->process(group, stage.steps[i]);
    return;
  }
  using Stopwatch = std::chrono::steady_clock;
  for (std::size_t i = first; i < end; ++i) {
    // Reading the clock takes as long as a small module does, so that is measured and taken off.
    const auto before = Stopwatch::now();
    const auto start = Stopwatch::now();
    stage.steps[i].module->process(group, stage.steps[i]);
    const std::chrono::duration<double, std::nano> took =
        Stopwatch::now() - start - (start - before);
    (stage.owners[i] < 0 ? profile_.back() : profile_[stage.owners[i]]) += took.count();
  }
}

void Renderer::finish(KnobValue voices_gain, const StereoBlock* feed, StereoBlock& output) {
  sum_jobs();
  remove_ended_voices();
  for (MonoBlock& bus : buses_) apply_gain(bus, voices_gain);
  MonoBlock& left = buses_[0];
  MonoBlock& right = buses_[program_.stereo_bus ? 1 : 0];
  if (feed != nullptr) {
    add_to(left, feed->left);
    if (program_.stereo_bus) add_to(right, feed->right);
  }
  if (program_.outputs) return run_late_effects(output);
  output.left = left;
  output.right = right;
}

void Renderer::sum_jobs() {
  // Always in the jobs' order, so that the bits do not depend on which thread finished first.
  for (std::size_t bus = 0; bus < buses_.size(); ++bus) {
    buses_[bus] = job_count_ > 0 ? jobs_[0].sums[bus] : MonoBlock{};
    for (int job = 1; job < job_count_; ++job) add_to(buses_[bus], jobs_[job].sums[bus]);
  }
}

void Renderer::remove_ended_voices() {
  // From the top down, as each removal moves the last voice.
  for (int job = job_count_; job-- > 0;) {
    VoiceEndings endings = jobs_[job].endings;
    while (endings.ended != 0) {
      const auto highest = static_cast<unsigned>(std::bit_width(endings.ended)) - 1;
      voices_.remove(job * group_size_ + static_cast<int>(highest));
      resets_ += (endings.broken >> highest) & 1U;
      endings.ended &= ~(1U << highest);
    }
  }
  voices_.end_block();
}

void Renderer::run_late_effects(StereoBlock& output) {
  for (std::size_t bus = 0; bus < buses_.size(); ++bus) {
    plumbing_.spread(buses_[bus], shared_.data(), program_.bus_sums[bus]);
  }
  const Group group = effect_group();
  run_steps(program_.effects, program_.early_effects, program_.effects.steps.size(), group);
  plumbing_.extract(group, (*program_.outputs)[0], output.left);
  plumbing_.extract(group, (*program_.outputs)[1], output.right);

  effects_fresh_ = false;
  effects_.set_word(0, offsetof(VoiceScalars, fresh), 0);
  effects_.set_word(0, offsetof(VoiceScalars, triggered), 0);
  if (effects_.word(0, offsetof(VoiceScalars, fault)) != 0 || !within(output, blown_up_output)) {
    output = {};
    reset_effects();
    ++resets_;
  }
}

void Renderer::reset_effects() {
  VoiceScalars voice = effects_.load(0);
  voice.fresh = flag_on;
  voice.triggered = voice.held;
  voice.fault = 0;
  effects_.clear_voice(0);
  effects_.store(0, voice);
  shared_.clear();
  effects_fresh_ = true;
}

float Renderer::echo_seconds() const {
  return std::bit_cast<float>(effects_.word(0, offsetof(VoiceScalars, echo_seconds)));
}

}  // namespace racksynth
