#include "engine/event.hpp"

#include "engine/midi/numbers.hpp"

namespace racksynth {
namespace {

bool is_pedal(int number) {
  return number == cc::sustain || number == cc::sostenuto || number == cc::soft;
}

bool lets_go(int number, float value) {
  return number >= cc::all_sound_off || (is_pedal(number) && value < cc::switch_on);
}

bool only_newest_matters(int number) {
  const bool selects = number == cc::bank || number == cc::bank + cc::fine ||
                       number == cc::portamento_control || number == cc::fine_velocity;
  return !selects && !cc::edits_parameter(number) && !is_pedal(number) &&
         number < cc::all_sound_off;
}

std::uint64_t key_of(const Event& event, std::uint64_t a, std::uint64_t b, std::uint64_t c = 0) {
  return std::uint64_t{event.body.index()} << 56U | a << 48U | b << 40U | c;
}

}  // namespace

bool must_arrive(const Event& event) {
  if (const auto* midi = std::get_if<event::Midi>(&event.body)) {
    switch (status::kind_of(midi->status)) {
      case status::note_off:
      case status::system_reset:
        return true;
      case status::note_on:
        return midi->data2 == 0;
      case status::control:
        return lets_go(midi->data1, midi->data2);
      default:
        return false;
    }
  }
  if (const auto* note = std::get_if<event::PartNote>(&event.body)) return !(note->velocity > 0);
  if (const auto* control = std::get_if<event::PartControl>(&event.body)) {
    return lets_go(control->number, control->value);
  }
  return !std::holds_alternative<event::SysEx>(event.body) &&
         !std::holds_alternative<event::PartBend>(event.body) &&
         !std::holds_alternative<event::AwaitPatch>(event.body) &&
         !std::holds_alternative<event::SetValue>(event.body);
}

std::optional<std::uint64_t> coalescing_key(const Event& event) {
  if (const auto* midi = std::get_if<event::Midi>(&event.body)) {
    const int kind = status::kind_of(midi->status);
    if (kind == status::bend || kind == status::channel_pressure || kind == status::program ||
        kind == status::active_sensing) {
      return key_of(event, event.source, midi->status);
    }
    if (kind == status::key_pressure ||
        (kind == status::control && only_newest_matters(midi->data1))) {
      return key_of(event, event.source, midi->status, midi->data1);
    }
  } else if (const auto* bend = std::get_if<event::PartBend>(&event.body)) {
    return key_of(event, bend->part, 0);
  } else if (const auto* control = std::get_if<event::PartControl>(&event.body)) {
    if (only_newest_matters(control->number)) return key_of(event, control->part, control->number);
  } else if (const auto* set = std::get_if<event::SetValue>(&event.body)) {
    const Target& target = set->target;
    return key_of(event, target.part, static_cast<std::uint64_t>(target.kind), target.index);
  }
  return std::nullopt;
}

}  // namespace racksynth
