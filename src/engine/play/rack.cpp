#include "engine/play/rack.hpp"

#include <algorithm>
#include <cmath>

#include "engine/handover.hpp"

namespace racksynth {
namespace {

static_assert(max_parts * PatchStack::capacity <= Scheduler::max_instruments);

template <class Value>
Rack::Setting whole_setting(Value value, int min, int max) {
  return {static_cast<float>(value), static_cast<float>(min), static_cast<float>(max), true};
}

std::optional<Rack::Setting> patch_setting(const Target& target, const PlayingPatch& patch) {
  using Kind = Target::Kind;
  const Instrument& instrument = *patch.instrument;
  switch (target.kind) {
    case Kind::knob: {
      if (target.index >= instrument.info()->knobs.size()) return std::nullopt;
      const auto id = static_cast<KnobId>(target.index);
      const ParamSpec& spec = *instrument.info()->knob(id).spec;
      return Rack::Setting{instrument.knob(id), spec.min, spec.max, !spec.continuous()};
    }
    case Kind::macro:
      if (target.index >= macro_count) return std::nullopt;
      return Rack::Setting{instrument.macro(static_cast<int>(target.index))};
    case Kind::gain:
      return Rack::Setting{patch.gain, 0, max_patch_gain};
    case Kind::mode:
      return whole_setting(patch.mode, 0, static_cast<int>(PlayMode::legato));
    case Kind::glide:
      return Rack::Setting{patch.glide_seconds, 0, max_glide_seconds};
    case Kind::glide_mode:
      return whole_setting(patch.glide_mode, 0, static_cast<int>(GlideMode::overlap));
    case Kind::bend_range:
      return Rack::Setting{patch.bend_range, 0, max_bend_range};
    case Kind::voices:
      return whole_setting(patch.voices, 1, instrument.voice_capacity());
    default:
      return std::nullopt;
  }
}

bool belongs_to_patch(const Target& target) { return target.kind < Target::Kind::volume; }

}  // namespace

float Rack::Setting::constrain(float wanted) const {
  return std::clamp(whole ? std::round(wanted) : wanted, min, max);
}

Rack::Rack(double rate, Outbox& outbox)
    : outbox_(outbox), master_(rate, outbox), tempo_(rate, outbox) {
  for (int i = 0; i < max_parts; ++i) parts_[i] = std::make_unique<Part>(i, rate, outbox);
}

Part* Rack::find_part(int index) {
  return index >= 0 && index < max_parts && part(index).present() ? &part(index) : nullptr;
}

void Rack::install(Handover* handover) {
  if (const auto* patch = std::get_if<PatchChange>(&handover->content)) {
    if (patch->part == master_part) {
      master_.change_effects(handover);
      return;
    }
    if (Part* owner = find_part(patch->part)) {
      owner->change_patch(handover, patch->request);
      return;
    }
  }
  if (const auto* change = std::get_if<PartChange>(&handover->content);
      change != nullptr && change->part >= 0 && change->part < max_parts) {
    part(change->part).configure(change->settings);
    list_active_parts();
  }
  outbox_.retire(handover);
}

void Rack::list_active_parts() {
  active_.clear();
  for (const std::unique_ptr<Part>& each : parts_) {
    if (each->present() || !each->patches().empty() || each->strip().audible()) {
      active_.push_back(each.get());
    }
  }
}

void Rack::panic() {
  for (Part* each : active_) each->panic();
  for (const PlayingPatch& patch : master_.effects()) patch.instrument->silence();
}

PlayingPatch* Rack::patch_of(const Target& target) {
  if (target.part == master_part) {
    return target.kind <= Target::Kind::gain ? master_.effects().aimed_at(target) : nullptr;
  }
  Part* owner = find_part(target.part);
  return owner != nullptr ? owner->patches().aimed_at(target) : nullptr;
}

std::optional<Rack::Setting> Rack::get(const Target& target) {
  using Kind = Target::Kind;
  if (belongs_to_patch(target)) {
    const PlayingPatch* patch = patch_of(target);
    return patch != nullptr ? patch_setting(target, *patch) : std::nullopt;
  }
  if (target.kind == Kind::tempo) {
    return Setting{static_cast<float>(tempo_.beats_per_minute()), min_tempo, max_tempo};
  }
  if (target.part == master_part && target.kind == Kind::volume) {
    return Setting{master_.volume(), 0, max_volume};
  }
  const Part* owner = find_part(target.part);
  if (owner == nullptr) return std::nullopt;
  const PartSettings& settings = owner->settings();
  if (target.kind == Kind::volume) return Setting{settings.volume, 0, max_volume};
  if (target.kind == Kind::pan) return Setting{settings.pan, -1, 1};
  if (target.kind == Kind::mute) return whole_setting(settings.mute, 0, 1);
  return whole_setting(settings.transpose, -max_transpose, max_transpose);
}

void Rack::set(const Target& target, float value) {
  using Kind = Target::Kind;
  const std::optional<Setting> setting = get(target);
  if (!setting || !std::isfinite(value)) return;
  value = setting->constrain(value);
  if (belongs_to_patch(target)) {
    set_on_patch(target, *patch_of(target), value);
  } else if (target.kind == Kind::tempo) {
    tempo_.set(value);
  } else if (target.part == master_part) {
    master_.set_volume(value);
  } else if (target.kind == Kind::transpose) {
    part(target.part).set_transpose(static_cast<int>(value));
  } else {
    const PartSettings& now = part(target.part).settings();
    part(target.part)
        .set_mix(target.kind == Kind::volume ? value : now.volume,
                 target.kind == Kind::pan ? value : now.pan,
                 target.kind == Kind::mute ? value != 0 : now.mute);
  }
}

void Rack::set_on_patch(const Target& target, PlayingPatch& patch, float value) {
  using Kind = Target::Kind;
  switch (target.kind) {
    case Kind::knob:
      patch.instrument->set_knob(static_cast<KnobId>(target.index), value);
      break;
    case Kind::macro:
      patch.instrument->set_macro(static_cast<int>(target.index), value);
      break;
    case Kind::gain:
      patch.gain = value;
      patch.instrument->set_gain(value);
      break;
    case Kind::mode:
      patch.mode = static_cast<PlayMode>(static_cast<int>(value));
      part(target.part).mode_was_set();
      break;
    case Kind::glide:
      patch.glide_seconds = value;
      part(target.part).glide_was_set();
      break;
    case Kind::glide_mode:
      patch.glide_mode = static_cast<GlideMode>(static_cast<int>(value));
      break;
    case Kind::bend_range:
      patch.bend_range = value;
      part(target.part).bend_range_was_set();
      break;
    case Kind::voices:
      patch.voices = static_cast<int>(value);
      patch.instrument->set_voice_limit(patch.voices);
      break;
    default:
      break;
  }
}

void Rack::render(Scheduler& scheduler, BlockContext& context, const Cycle& cycle,
                  StereoBlock& mix) {
  instruments_.clear();
  for (Part* each : active_) {
    if (each->present() && each->settings().cv.mode != CvSettings::Mode::off) {
      if (const std::optional<int> edge = each->read_cv(context.input)) {
        tempo_.pulse(source::cv, static_cast<std::int64_t>(context.frame) - block_frames + *edge,
                     each->settings().cv.pulses_per_beat);
      }
    }
    each->prepare_block();
    for (const PlayingPatch& patch : each->patches()) instruments_.push_back(patch.instrument);
  }
  tempo_.next_block(context);
  scheduler.render({instruments_.begin(), instruments_.size()}, context);

  mix = {};
  bool fed = false;
  bool parts_leaving = false;
  for (Part* each : active_) {
    const PartSettings& settings = each->settings();
    const StereoBlock* sound = each->strip().mix(each->patches());
    const bool has_outputs = cycle.part_outputs[each->index()].left != nullptr;
    if (settings.own_outputs || has_outputs) each->strip().limit();
    if (sound != nullptr && (settings.in_main_mix || !has_outputs)) {
      add_to(mix, *sound);
      fed = true;
    }
    each->patches().tidy();
    parts_leaving = parts_leaving || !each->present();
  }
  if (parts_leaving) list_active_parts();
  master_.process(context, fed, mix);
  context.frame += block_frames;
}

}  // namespace racksynth
