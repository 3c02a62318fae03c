#include "engine/voice/instrument.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/instruction_set.hpp"
#include "engine/voice/block_math.hpp"
#include "engine/voice/fader.hpp"
#include "engine/voice/note_state.hpp"
#include "engine/voice/rehearsal.hpp"
#include "engine/voice/renderer.hpp"

namespace racksynth {
namespace {

constexpr float knob_seconds = 0.02F;  // Bridges the updates of a tablet.
constexpr float controller_seconds = 0.008F;
constexpr float dip_seconds = 0.003F;
constexpr float inaudible = 1e-6F;
constexpr float sleep_after_seconds = 0.1F;
constexpr float longest_ring_seconds = 30;
constexpr float ring_fade_seconds = 0.5F;

/// The program's knobs, then the instrument's own two.
std::vector<KnobSetup> with_gain_and_bend(const Program& program) {
  std::vector<KnobSetup> knobs = program.knobs;
  knobs.push_back({program.info->header.gain});
  knobs.push_back({0});
  return knobs;
}

}  // namespace

struct Instrument::Parts {
  explicit Parts(std::unique_ptr<Program> compiled)
      : program(std::move(compiled)),
        block_seconds(static_cast<float>(block_frames / program->rate)),
        gain(static_cast<KnobId>(program->knobs.size())),
        bend(static_cast<KnobId>(program->knobs.size() + 1)),
        knobs(with_gain_and_bend(*program)),
        voices(*program),
        renderer(*program, voices, knobs),
        cost(rehearse(*program, voices, renderer)),
        asleep(!program->sounds_unplayed) {
    for (int i = 0; i < macro_count; ++i) macros[i] = program->info->macros[i].initial;
  }

  void ramp(KnobId id, float value, float seconds) {
    if (!std::isfinite(value)) return;
    knobs.ramp(id, value, std::max(1, static_cast<int>(seconds / block_seconds)));
  }

  template <class Change>
  void edit_note(NoteId id, Change change) {
    if (const auto position = voices.find(id)) voices.edit(*position, change);
    if (id == newest) renderer.edit_effect_voice(change);
  }

  void follow_in_effects(const Note& note, bool retrigger) {
    newest = note.id;
    renderer.edit_effect_voice([&](VoiceScalars& voice) {
      aim_voice(voice, note, retrigger, block_seconds);
      voice.serial = notes_started;
      voice.random = fresh_voice(note, 0, block_seconds).random;
    });
    asleep = ending.closed();
    quiet_seconds = 0;
  }

  /// The effects' gate is open while any note's is.
  void close_effect_gate(NoteId released) {
    if (!program->outputs) return;
    if (program->voice_slots > 0 ? voices.any_gate_open() : released != newest) return;
    renderer.edit_effect_voice([](VoiceScalars& voice) { voice.held = 0; });
  }

  void cut_voices() {
    for (int position = voices.size(); position-- > 0;) voices.cut(position);
    close_effect_gate(newest);
  }

  /// What waits for a dip happens at the bottom of it.
  void finish_dips() {
    const auto busy = [](const Fader& dip) { return dip.closing() && !dip.closed(); };
    if (busy(voices_dip) || busy(output_dip)) return;
    if (!voices_dip.closed() && !output_dip.closed()) return;
    knobs.commit();
    if (std::exchange(reset_wanted, false)) renderer.reset_effects();
    voices_dip.open(block_seconds / dip_seconds);
    output_dip.open(block_seconds / dip_seconds);
  }

  /// With nothing sounding there is nothing to smooth.
  void settle() {
    knobs.settle();
    if (std::exchange(reset_wanted, false)) renderer.reset_effects();
    voices_dip.reset();
    output_dip.reset();
  }

  void decide_sleep() {
    if (ending.closed()) {
      while (voices.size() > 0) voices.remove(voices.size() - 1);
      asleep = true;
    }
    if (voices.size() > 0) return;
    if (ringing_out) {
      ring_seconds += block_seconds;
      const bool endless = program->sounds_unplayed || ring_seconds > longest_ring_seconds;
      if (endless) ending.close(block_seconds / ring_fade_seconds);
    }
    if (program->sounds_unplayed) return;
    const bool quiet = within(output, inaudible) && (feed == nullptr || within(*feed, inaudible));
    quiet_seconds = quiet ? quiet_seconds + block_seconds : 0;
    const float patience = program->outputs ? sleep_after_seconds + renderer.echo_seconds() : 0;
    if (quiet_seconds > patience) asleep = true;
  }

  std::unique_ptr<Program> program;
  float block_seconds;
  KnobId gain;
  KnobId bend;
  KnobBank knobs;
  VoicePool voices;
  Renderer renderer;
  CostModel cost;
  std::array<float, macro_count> macros{};
  StereoBlock output;
  const StereoBlock* feed = nullptr;
  Fader voices_dip;
  Fader output_dip;
  Fader ending;
  NoteId newest{};
  std::uint32_t notes_started = 0;
  float quiet_seconds = 0;
  float ring_seconds = 0;
  bool asleep;
  bool was_silent = true;  ///< The last block was skipped, or there has been none.
  bool reset_wanted = false;
  bool ringing_out = false;
  bool economy = false;
};

Instrument::Instrument(std::unique_ptr<Program> program)
    : parts_(std::make_unique<Parts>(std::move(program))) {}

Instrument::~Instrument() = default;

const std::shared_ptr<const PatchInfo>& Instrument::info() const { return parts_->program->info; }
double Instrument::rate() const { return parts_->program->rate; }
std::size_t Instrument::memory_bytes() const { return parts_->program->memory_bytes; }
int Instrument::voice_capacity() const { return parts_->program->voice_limit; }

void Instrument::start(const Note& note) {
  Parts& p = *parts_;
  if (p.ending.closed()) return;
  if (p.program->voice_slots > 0) p.voices.start(note, p.notes_started);
  p.follow_in_effects(note, true);
  ++p.notes_started;
}

bool Instrument::move(NoteId from, const Note& to, bool retrigger) {
  const auto position = parts_->voices.find(from);
  if (!position || !parts_->voices.move(*position, to, retrigger)) return false;
  parts_->follow_in_effects(to, retrigger);
  return true;
}

void Instrument::release(NoteId id) {
  if (const auto position = parts_->voices.find(id)) parts_->voices.release(*position);
  parts_->close_effect_gate(id);
}

void Instrument::mark_pedalled(NoteId id) {
  if (const auto position = parts_->voices.find(id)) parts_->voices.mark_pedalled(*position);
}

void Instrument::cut(NoteId id) {
  if (const auto position = parts_->voices.find(id)) parts_->voices.cut(*position);
  parts_->close_effect_gate(id);
}

void Instrument::release_all() {
  for (int position = 0; position < sounding_voices(); ++position) parts_->voices.release(position);
  parts_->close_effect_gate(parts_->newest);
}

void Instrument::retune(NoteId id, float key) {
  parts_->edit_note(id, [key](VoiceScalars& voice) {
    voice.key += key - voice.key_target;
    voice.key_target = key;
  });
}

void Instrument::set_note_bend(NoteId id, float semitones) {
  parts_->edit_note(id, [semitones](VoiceScalars& voice) {
    voice.bend_target = semitones;
    if (voice.fresh != 0) voice.bend = semitones;
  });
}

void Instrument::set_note_pressure(NoteId id, float pressure) {
  parts_->edit_note(id, [pressure](VoiceScalars& voice) { voice.pressure_target = pressure; });
}

void Instrument::set_note_timbre(NoteId id, float timbre) {
  parts_->edit_note(id, [timbre](VoiceScalars& voice) { voice.timbre_target = timbre; });
}

void Instrument::set_bend(float position, float semitones) {
  parts_->ramp(parts_->bend, semitones, controller_seconds);
  if (const auto knob = parts_->program->controllers.back()) {
    parts_->ramp(*knob, position, controller_seconds);
  }
}

void Instrument::set_controller(int number, float value) {
  const auto& controllers = parts_->program->controllers;
  if (number < 0 || static_cast<std::size_t>(number) + 1 >= controllers.size()) return;
  if (const auto knob = controllers[number]) parts_->ramp(*knob, value, controller_seconds);
}

void Instrument::set_knob(KnobId id, float value) {
  Parts& p = *parts_;
  const auto index = static_cast<std::size_t>(id);
  if (index >= info()->knobs.size() || !std::isfinite(value)) return;
  const KnobInfo& knob = info()->knobs[index];
  value = knob.spec->constrain(value);
  if (knob.needs_rebuild || value == p.knobs.target(id)) return;
  if (knob.spec->continuous()) return p.ramp(id, value, knob_seconds);
  p.knobs.defer(id, value);
  Fader& dip = p.program->knobs[index].scope == Scope::voice ? p.voices_dip : p.output_dip;
  dip.close(p.block_seconds / dip_seconds);
}

float Instrument::knob(KnobId id) const {
  return static_cast<std::size_t>(id) < info()->knobs.size() ? parts_->knobs.target(id) : 0;
}

void Instrument::set_macro(int index, float position) {
  if (index < 0 || index >= macro_count || !std::isfinite(position)) return;
  parts_->macros[index] = std::clamp(position, 0.0F, 1.0F);
  for (const auto& target : info()->macros[index].targets)
    set_knob(target.knob, target.at(position));
}

float Instrument::macro(int index) const { return parts_->macros[index]; }

void Instrument::set_gain(float gain) { parts_->ramp(parts_->gain, gain, knob_seconds); }

void Instrument::set_voice_limit(int voices) {
  parts_->voices.set_limit(std::clamp(voices, 1, voice_capacity()));
}

void Instrument::set_economy(bool economy) {
  if (std::exchange(parts_->economy, economy) != economy) parts_->cost.note_quality_change(economy);
}

void Instrument::hurry_fades(int blocks) { parts_->voices.hurry_fades(blocks); }

void Instrument::silence() {
  Parts& p = *parts_;
  p.cut_voices();
  if (!p.program->outputs) return;
  // The dip outlasts the voices' fade, so that none of them reaches the effects after the reset.
  p.output_dip.close(p.block_seconds / cut_seconds);
  p.reset_wanted = true;
}

void Instrument::ring_out() { parts_->ringing_out = true; }

void Instrument::fade_out(float seconds) {
  parts_->ending.close(parts_->block_seconds / std::max(seconds, parts_->block_seconds));
}

bool Instrument::idle() const { return parts_->asleep; }

int Instrument::begin_block(const BlockContext& context, const StereoBlock* feed) {
  Parts& p = *parts_;
  p.feed = feed;
  if (p.asleep && feed != nullptr && !p.ending.closing() && !within(*feed, inaudible)) {
    p.asleep = false;
  }
  if (p.asleep) return 0;
  if (p.was_silent) p.settle();
  p.finish_dips();
  p.knobs.advance();
  return p.renderer.begin(context, p.knobs.value(p.bend).to, p.economy);
}

void Instrument::run_job(int job, int thread) { parts_->renderer.run_job(job, thread); }

void Instrument::end_block() {
  Parts& p = *parts_;
  if (p.asleep) {
    if (!std::exchange(p.was_silent, true)) p.output = {};
    return;
  }
  p.was_silent = false;
  p.renderer.finish(p.voices_dip.advance(), p.feed, p.output);
  const KnobValue gain = p.knobs.value(p.gain);
  const KnobValue dip = p.output_dip.advance();
  const KnobValue ending = p.ending.advance();
  const KnobValue total{gain.from * dip.from * ending.from, gain.to * dip.to * ending.to};
  apply_gain(p.output.left, total);
  apply_gain(p.output.right, total);
  p.decide_sleep();
}

const StereoBlock& Instrument::output() const { return parts_->output; }

const StereoBlock& Instrument::render_block(const BlockContext& context, const StereoBlock* feed) {
  const int jobs = begin_block(context, feed);
  for (int job = 0; job < jobs; ++job) run_job(job, 0);
  end_block();
  return output();
}

int Instrument::sounding_voices() const { return parts_->voices.size(); }

int Instrument::released_voices() const {
  return parts_->voices.count(VoiceStatus::Phase::released);
}

CostModel& Instrument::cost() { return parts_->cost; }

VoiceStatus Instrument::voice_status(int index) const {
  VoiceStatus status = parts_->voices.status(index);
  status.level *= parts_->knobs.value(parts_->gain).to;
  return status;
}

int Instrument::lanes() const { return parts_->program->instruction_set->lanes; }

std::uint32_t Instrument::resets() const { return parts_->renderer.resets(); }

void Instrument::profile(std::span<double> nanoseconds) { parts_->renderer.profile(nanoseconds); }

}  // namespace racksynth
