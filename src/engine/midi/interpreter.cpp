#include "engine/midi/interpreter.hpp"

#include <algorithm>
#include <cmath>

namespace racksynth {
namespace {

constexpr float longest_portamento_seconds = 4;
/// General MIDI's wheel gives half a semitone until RPN 5 says otherwise.
constexpr float usual_wheel_semitones = 0.5F;

/// General MIDI's law, 40 log10 of the position in decibels.
float volume_gain(float position) { return position * position; }

float resting_position(int number) {
  if (number == cc::volume || number == cc::expression) return 1;
  return number == cc::pan ? 64.0F / 127 : 0;
}

void press_pedal(Pedal& pedal, SourceId source, bool down) {
  // Any source may lift a pedal, so that a player can always get rid of a hanging one.
  if (down) {
    pedal.set(source);
  } else {
    pedal.reset();
  }
}

}  // namespace

Interpreter::Interpreter(Channels& channels, Keyboard& keyboard, PatchStack& patches)
    : channels_(channels), keyboard_(keyboard), patches_(patches) {
  for (int number = 0; number < midi_controllers; ++number) {
    sources_[number] = resting_position(number);
  }
}

void Interpreter::control(SourceId source, Slot where, const DecodedControl& decoded, bool bound) {
  const int number = decoded.plain.control.number;
  const bool paired = decoded.wide && decoded.wide->control.kind == MidiControl::Kind::cc14;
  if (!paired || number >= cc::fine) set_source(number, decoded.plain.position);
  if (paired) {
    const ControlMove& move = *decoded.wide;
    const float scale =
        move.control.number == cc::wheel ? channels_[slot::zone_of(where)].wheel_scale : 1;
    set_source(move.control.number, move.position * scale);
    if (!bound) continuous(slot::zone_of(where), move);
  }

  if (decoded.rpn) {
    registered(where, *decoded.rpn);
  } else if (number >= cc::all_sound_off) {
    channel_mode(where, number);
  } else if (!bound) {
    switched(source, where, number, decoded.plain.value);
  } else if (number >= cc::sustain && number <= cc::legato && number != cc::portamento) {
    switched(source, where, number, 0);  // It may have been down when it was bound.
  }
}

void Interpreter::set_source(int number, float position) {
  sources_[number] = position;
  for (const PlayingPatch& patch : patches_) patch.instrument->set_controller(number, position);
}

void Interpreter::continuous(Slot where, const ControlMove& move) {
  Channel& channel = channels_[where];
  switch (move.control.number) {
    case cc::portamento_time:
      channel.portamento_seconds = longest_portamento_seconds * move.position * move.position;
      return;
    case cc::volume:
      channel.volume = volume_gain(move.position);
      break;
    case cc::expression:
      channel.now.expression = volume_gain(move.position);
      break;
    case cc::pan:
      channel.pan = std::clamp((move.value - 64) / 63, -1.0F, 1.0F);
      break;
    default:
      return;
  }
  level_moved(where);
}

void Interpreter::switched(SourceId source, Slot where, int number, float value) {
  Channel& channel = channels_[where];
  const bool on = value >= cc::switch_on;
  switch (number) {
    case cc::bank:
      channel.bank_high = static_cast<std::uint8_t>(value);
      break;
    case cc::bank + cc::fine:
      channel.bank_low = static_cast<std::uint8_t>(value);
      break;
    case cc::sustain:
      press_pedal(channel.now.sustain, source, on);
      if (!on) keyboard_.pedals_changed();
      break;
    case cc::sostenuto:
      // A continuous pedal goes on sending while it is down; only the first value catches notes.
      if (on && channel.now.sostenuto.none()) keyboard_.catch_held_notes(where);
      press_pedal(channel.now.sostenuto, source, on);
      if (!on) keyboard_.pedals_changed();
      break;
    case cc::soft:
      press_pedal(channel.now.soft, source, on);
      break;
    case cc::portamento:
      channel.now.portamento = on;
      break;
    case cc::legato:
      channel.now.legato = on;
      break;
    case cc::timbre:
      channel.timbre = value / 127;
      keyboard_.notes().touch_moved(where);
      break;
    case cc::portamento_control:
      channel.now.glide_from = value;
      break;
    case cc::fine_velocity:
      channel.now.velocity_fraction = value / 128;
      break;
    default:
      break;
  }
}

void Interpreter::channel_mode(Slot where, int number) {
  if (number == cc::all_sound_off) {
    keyboard_.cut_all(where);
  } else if (number == cc::reset_controllers) {
    reset_controllers(where);
  } else if (number != cc::local_control) {
    keyboard_.lift_all(where);
    if (number >= cc::mono_on && !slot::is_member(where)) {
      channels_[where].mono = number == cc::mono_on;
    }
  }
}

void Interpreter::registered(Slot where, const RpnChange& change) {
  const auto high = static_cast<float>(change.high);
  const auto low = static_cast<float>(change.low);
  const auto step = static_cast<float>(change.step);
  const bool steps = change.step != 0;
  Channel& channel = channels_[where];
  switch (change.number) {
    case rpn::bend_range: {
      const PlayingPatch* patch = patches_.current();
      const float now = channel.bend_range.value_or(patch != nullptr ? patch->bend_range : 2);
      const float range =
          std::clamp(steps ? now + step / 100 : high + low / 100, 0.0F, max_bend_range);
      channel.bend_range = range;
      if (slot::is_member(where)) {
        for (Slot member = slot::first_member; member < slot::common; ++member) {
          channels_[member].bend_range = range;
        }
      }
      bend_range_changed();
      break;
    }
    case rpn::fine_tuning:
      channel.fine_tuning = std::clamp(
          steps ? channel.fine_tuning + step / 8192 : (high + low / 128) / 64 - 1, -1.0F, 1.0F);
      keyboard_.notes().tuning_moved();
      break;
    case rpn::coarse_tuning:
      channel.coarse_tuning =
          std::clamp(steps ? channel.coarse_tuning + step : high - 64, -64.0F, 63.0F);
      keyboard_.notes().tuning_moved();
      break;
    case rpn::wheel_range:
      if (!steps)
        channels_[slot::zone_of(where)].wheel_scale = (high + low / 128) / usual_wheel_semitones;
      break;
    default:
      break;
  }
}

void Interpreter::reset_controllers(Slot where) {
  for (Slot each = 0; each < slot::count; ++each) {
    if (!slot::reaches(where, each)) continue;
    channels_[each].now = {};
    keyboard_.notes().bend_moved(each);
  }
  for (PlayedNote& note : keyboard_.notes().all()) {
    if (slot::reaches(where, note.name.slot)) note.pressure = 0;
  }
  keyboard_.notes().touch_moved(where);
  keyboard_.pedals_changed();
  bend(source::control, where, 0);
  level_changed_ = true;
  if (slot::is_member(where)) return;
  for (const int number : {cc::wheel, cc::expression, cc::sustain, cc::portamento, cc::sostenuto,
                           cc::soft, cc::legato}) {
    set_source(number, resting_position(number));
  }
}

void Interpreter::bend(SourceId source, Slot where, float position) {
  channels_[where].now.bend = {position, source};
  keyboard_.notes().bend_moved(where);
  if (slot::is_member(where)) return;
  bend_source_ = position;
  for (const PlayingPatch& patch : patches_) send_bend(patch);
}

void Interpreter::send_bend(const PlayingPatch& patch) const {
  const Channel& common = channels_[slot::common];
  patch.instrument->set_bend(bend_source_,
                             common.now.bend.value * common.bend_range.value_or(patch.bend_range));
}

void Interpreter::bend_range_changed() {
  for (Slot each = 0; each < slot::count; ++each) keyboard_.notes().bend_moved(each);
  for (const PlayingPatch& patch : patches_) send_bend(patch);
}

void Interpreter::pressure(SourceId source, Slot where, float pressure) {
  channels_[where].now.pressure = {pressure, source};
  keyboard_.notes().touch_moved(where);
}

void Interpreter::forget(SourceId source) {
  keyboard_.lift_all_from(source);
  for (Slot each = 0; each < slot::count; ++each) {
    Channel::Performance& now = channels_[each].now;
    const auto lift = [&](Pedal& pedal, int number) {
      if (pedal[source] && pedal.reset(source).none()) set_source(number, 0);
    };
    lift(now.sustain, cc::sustain);
    lift(now.sostenuto, cc::sostenuto);
    lift(now.soft, cc::soft);
    if (now.bend.source == source && now.bend.value != 0) bend(source, each, 0);
    if (now.pressure.source == source && now.pressure.value != 0) pressure(source, each, 0);
  }
  keyboard_.pedals_changed();
}

void Interpreter::let_go() {
  keyboard_.lift_all(slot::common);
  for (Channel& channel : channels_) {
    channel.now = {.expression = channel.now.expression, .portamento = channel.now.portamento};
  }
  for (const int number : {cc::sustain, cc::sostenuto, cc::soft, cc::legato}) set_source(number, 0);
  keyboard_.pedals_changed();
  keyboard_.notes().touch_moved(slot::common);
  bend_source_ = 0;
  bend_range_changed();
}

void Interpreter::reset() {
  let_go();
  channels_.fill({});
  for (int number = 0; number < midi_controllers; ++number) {
    if (sources_[number] != resting_position(number)) set_source(number, resting_position(number));
  }
  set_master_volume(1);
}

void Interpreter::introduce(const PlayingPatch& patch) {
  for (int number = 0; number < midi_controllers; ++number) {
    if (sources_[number] != 0) patch.instrument->set_controller(number, sources_[number]);
  }
  send_bend(patch);
}

void Interpreter::set_master_volume(float position) {
  master_gain_ = volume_gain(position);
  level_changed_ = true;
}

void Interpreter::level_moved(Slot where) {
  // Until a note is played, as in a patch that only treats the inputs, any channel will do.
  if (playing_.none() || patches_.idle()) playing_ = SlotSet().set(where);
  level_changed_ = true;
}

void Interpreter::note_played(Slot where) {
  const SlotSet before = playing_;
  if (patches_.sounding_voices() == 0 && !keyboard_.has_waiting_notes()) playing_.reset();
  playing_.set(slot::zone_of(where));
  level_changed_ = level_changed_ || playing_ != before;
}

Interpreter::Level Interpreter::level() const {
  Level channels{0, 0};
  int count = 0;
  for (Slot each = 0; each < slot::first_member; ++each) {
    if (!playing_[each]) continue;
    const Channel& channel = channels_[each];
    channels.gain = std::max(channels.gain, channel.volume * channel.now.expression);
    channels.pan += channel.pan;
    ++count;
  }
  if (count == 0 || playing_[slot::common]) channels.gain = 1;
  const Channel& common = channels_[slot::common];
  return {master_gain_ * common.volume * common.now.expression * channels.gain,
          common.pan + channels.pan / static_cast<float>(std::max(count, 1))};
}

}  // namespace racksynth
