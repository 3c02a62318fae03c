#include "engine/midi/mapper.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace racksynth {
namespace {

constexpr double learn_listen_seconds = 0.01;
constexpr double learn_wait_seconds = 0.5;
/// Within this share of its travel a control has reached the value.
constexpr float pickup_reach = 1.5F / 127;

bool comes_before(MidiControl a, MidiControl b) {
  return std::tie(a.kind, a.number) < std::tie(b.kind, b.number);
}

/// Playing must not be mistaken for choosing, so pedals and pressure are bound only in a file.
bool is_learnable(MidiControl control) {
  if (control.kind != MidiControl::Kind::cc) return control.kind != MidiControl::Kind::pressure;
  const int number = control.number;
  return number != cc::bank && number != cc::bank + cc::fine && number != cc::sustain &&
         number != cc::sostenuto && number != cc::soft && number != cc::fine_velocity &&
         !cc::edits_parameter(number) && number < cc::all_sound_off;
}

/// None if the binding is not for an encoder.
std::optional<int> encoder_steps(Binding::Mode mode, const ControlMove& move) {
  if (move.step != 0) return move.step;
  const auto value = static_cast<int>(move.value);
  switch (mode) {
    case Binding::Mode::relative_twos_complement:
      return value < 64 ? value : value - 128;
    case Binding::Mode::relative_offset:
      return value - 64;
    case Binding::Mode::relative_sign_bit:
      return value < 64 ? value : 64 - value;
    default:
      return std::nullopt;
  }
}

/// What the move makes of the target, if anything.
std::optional<float> bound_value(const Binding& binding, const ControlMove& move,
                                 const Rack::Setting& now) {
  const auto value_at = [&](float position) {
    return now.constrain(
        along_taper(binding.taper, binding.first, binding.last, std::clamp(position, 0.0F, 1.0F)));
  };
  const float current = position_on_taper(binding.taper, binding.first, binding.last, now.value);

  if (const std::optional<int> steps = encoder_steps(binding.mode, move)) {
    if (*steps == 0) return std::nullopt;
    if (!now.whole) return value_at(current + static_cast<float>(*steps) / 127);
    const auto change = static_cast<float>(binding.first <= binding.last ? *steps : -*steps);
    return now.constrain(std::clamp(now.value + change, std::min(binding.first, binding.last),
                                    std::max(binding.first, binding.last)));
  }
  if (binding.mode == Binding::Mode::toggle) {
    if (move.position < 0.5F) return std::nullopt;
    return value_at(current < 0.5F ? 1 : 0);
  }
  if (binding.mode == Binding::Mode::pickup) {
    // This needs no memory: a control that has the value starts its next move from it.
    const float from = move.previous.value_or(move.position);
    const bool passes = current >= std::min(from, move.position) - pickup_reach &&
                        current <= std::max(from, move.position) + pickup_reach;
    if (!passes && value_at(from) != now.value) return std::nullopt;
  }
  return value_at(move.position);
}

}  // namespace

Mapper::~Mapper() {
  if (handover_ != nullptr) outbox_.retire(handover_);
}

void Mapper::install(Handover* handover, MidiMap& map) {
  if (handover_ != nullptr) outbox_.retire(handover_);
  handover_ = handover;
  const std::span bindings(map.bindings.data(),
                           std::min(map.bindings.size(), MidiMap::max_bindings));
  std::sort(bindings.begin(), bindings.end(),
            [](const Binding& a, const Binding& b) { return comes_before(a.control, b.control); });
  bindings_ = bindings;
  if (learning_ == Learning::reported) learning_ = Learning::off;
}

void Mapper::arm(bool armed) {
  if (armed) {
    learning_ = Learning::armed;
  } else if (learning_ != Learning::reported) {
    learning_ = Learning::off;
  }
}

void Mapper::prepare_block() {
  if (learning_ < Learning::listening || --blocks_left_ > 0) return;
  if (learning_ == Learning::listening) outbox_.post(learned_);
  learning_ = learning_ == Learning::listening ? Learning::reported : Learning::off;
  blocks_left_ = blocks_in(learn_wait_seconds, rate_);
}

bool Mapper::learn(SourceId source, int channel, const ControlMove& plain,
                   const std::optional<ControlMove>& wide) {
  const bool is_nrpn = wide && wide->control.kind == MidiControl::Kind::nrpn;
  const MidiControl control = is_nrpn ? wide->control : plain.control;
  if (learning_ == Learning::armed) {
    if (!is_learnable(control)) return false;
    const bool per_note = control.kind == MidiControl::Kind::bend || control.number == cc::timbre;
    for (const Part* part : rack_.active_parts()) {
      if (per_note && slot::is_member(part->slot_of(source, channel).value_or(0))) return false;
    }
    learned_ = {control, static_cast<std::uint8_t>(channel), source};
    learning_ = Learning::listening;
    blocks_left_ = blocks_in(learn_listen_seconds, rate_);
    return true;
  }
  if (source != learned_.source || channel != learned_.channel) return false;
  if (control == learned_.control) return true;
  if (!wide || is_nrpn || wide->control.number != learned_.control.number % cc::fine ||
      learned_.control.kind > MidiControl::Kind::cc14 || learned_.control.number >= 2 * cc::fine) {
    return false;
  }
  if (learning_ == Learning::listening) learned_.control = wide->control;
  return true;
}

PartSet Mapper::from_midi(SourceId source, int channel, const ControlMove& plain,
                          const std::optional<ControlMove>& wide) {
  if (learning_ != Learning::off && learn(source, channel, plain, wide)) return PartSet().set();
  PartSet bound = apply_heard(source, channel, plain);
  if (wide) bound |= apply_heard(source, channel, *wide);
  return bound;
}

bool Mapper::from_part(int part, const DecodedControl& decoded) {
  const bool bound = apply_in_part(part, decoded.plain);
  return (decoded.wide && apply_in_part(part, *decoded.wide)) || bound;
}

std::span<const Binding> Mapper::bindings_of(MidiControl control) const {
  const auto [first, last] = std::equal_range(
      bindings_.begin(), bindings_.end(), Binding{.control = control},
      [](const Binding& a, const Binding& b) { return comes_before(a.control, b.control); });
  return {first, last};
}

PartSet Mapper::apply_heard(SourceId source, int channel, const ControlMove& move) {
  PartSet bound;
  for (const Binding& binding : bindings_of(move.control)) {
    const Part* part = rack_.find_part(binding.target.part);
    if (binding.channel) {
      if (*binding.channel != channel) continue;
    } else if (part != nullptr) {
      const std::optional<Slot> where = part->slot_of(source, channel);
      if (!where || slot::is_member(*where)) continue;
    }
    apply(binding, move);
    if (part != nullptr) bound.set(part->index());
    if (binding.target.part == master_part) bound.set();
  }
  return bound;
}

bool Mapper::apply_in_part(int part, const ControlMove& move) {
  bool bound = false;
  for (const Binding& binding : bindings_of(move.control)) {
    if (binding.target.part != part) continue;
    apply(binding, move);
    bound = true;
  }
  return bound;
}

void Mapper::apply(const Binding& binding, const ControlMove& move) {
  const std::optional<Rack::Setting> now = rack_.get(binding.target);
  const std::optional<float> value = now ? bound_value(binding, move, *now) : std::nullopt;
  if (!value || !std::isfinite(*value)) return;
  // The notice goes first, so that a tempo that is refused can put it right.
  outbox_.post(notice::ValueChanged{binding.target, *value});
  rack_.set(binding.target, *value);
}

}  // namespace racksynth
