#include "io/alsa/translate.hpp"

#include <algorithm>

#include "engine/midi/numbers.hpp"

namespace racksynth {
namespace {

using MidiMessages = std::vector<Event::Body>;

constexpr int max_7_bits = 0x7F;
constexpr int max_14_bits = 0x3FFF;
constexpr int bend_centre = 0x2000;

event::Midi midi_message(int status_byte, int first = 0, int second = 0) {
  const auto data = [](int value) {
    return static_cast<std::uint8_t>(std::clamp(value, 0, max_7_bits));
  };
  return {static_cast<std::uint8_t>(status_byte), data(first), data(second)};
}

int high_bits(int value) { return std::clamp(value, 0, max_14_bits) / 128; }
int low_bits(int value) { return std::clamp(value, 0, max_14_bits) % 128; }

MidiMessages note_message(int kind, const snd_seq_ev_note_t& note) {
  if (note.channel >= midi_channels || note.note >= midi_keys) return {};
  return {midi_message(kind + note.channel, note.note, note.velocity)};
}

MidiMessages channel_messages(int type, const snd_seq_ev_ctrl_t& control) {
  if (control.channel >= midi_channels || control.param > max_14_bits) return {};
  const int channel = control.channel;
  const auto number = static_cast<int>(control.param);
  const int value = control.value;
  const auto change = [channel](int controller, int to) {
    return midi_message(status::control + channel, controller, to);
  };
  const auto parameter = [&](int select_high, int select_low) -> MidiMessages {
    return {change(select_high, high_bits(number)), change(select_low, low_bits(number)),
            change(cc::data_entry, high_bits(value)),
            change(cc::data_entry + cc::fine, low_bits(value))};
  };

  if (type == SND_SEQ_EVENT_REGPARAM) return parameter(cc::rpn_high, cc::rpn_low);
  if (type == SND_SEQ_EVENT_NONREGPARAM) return parameter(cc::nrpn_high, cc::nrpn_low);
  if (type == SND_SEQ_EVENT_CONTROL14 && number < cc::fine) {
    return {change(number, high_bits(value)), change(number + cc::fine, low_bits(value))};
  }
  if (number >= midi_controllers) return {};
  return {change(number, value)};
}

/// These leave `param` unset.
MidiMessages value_message(int kind, const snd_seq_ev_ctrl_t& control) {
  if (control.channel >= midi_channels) return {};
  if (kind != status::bend) return {midi_message(kind + control.channel, control.value)};
  const int position = std::clamp(control.value, -bend_centre, bend_centre - 1) + bend_centre;
  return {midi_message(kind + control.channel, low_bits(position), high_bits(position))};
}

/// The engine joins the pieces of each source, and caps their length.
MidiMessages sysex_pieces(const snd_seq_event_t& event) {
  MidiMessages pieces;
  if (!snd_seq_ev_is_variable(&event) || event.data.ext.ptr == nullptr) return pieces;
  split_sysex({static_cast<const std::uint8_t*>(event.data.ext.ptr), event.data.ext.len},
              [&pieces](const event::SysEx& piece) { pieces.emplace_back(piece); });
  return pieces;
}

}  // namespace

std::vector<Event::Body> translate_sequencer_event(const snd_seq_event_t& event) {
  const snd_seq_ev_ctrl_t& control = event.data.control;
  switch (event.type) {
    case SND_SEQ_EVENT_NOTEON:
      return note_message(status::note_on, event.data.note);
    case SND_SEQ_EVENT_NOTEOFF:
      return note_message(status::note_off, event.data.note);
    case SND_SEQ_EVENT_KEYPRESS:
      return note_message(status::key_pressure, event.data.note);
    case SND_SEQ_EVENT_CONTROLLER:
    case SND_SEQ_EVENT_CONTROL14:
    case SND_SEQ_EVENT_REGPARAM:
    case SND_SEQ_EVENT_NONREGPARAM:
      return channel_messages(event.type, control);
    case SND_SEQ_EVENT_PGMCHANGE:
      return value_message(status::program, control);
    case SND_SEQ_EVENT_CHANPRESS:
      return value_message(status::channel_pressure, control);
    case SND_SEQ_EVENT_PITCHBEND:
      return value_message(status::bend, control);
    case SND_SEQ_EVENT_SYSEX:
      return sysex_pieces(event);
    case SND_SEQ_EVENT_SONGPOS:
      return {
          midi_message(status::song_position, low_bits(control.value), high_bits(control.value))};
    case SND_SEQ_EVENT_CLOCK:
      return {midi_message(status::clock)};
    case SND_SEQ_EVENT_START:
      return {midi_message(status::start)};
    case SND_SEQ_EVENT_CONTINUE:
      return {midi_message(status::resume)};
    case SND_SEQ_EVENT_STOP:
      return {midi_message(status::stop)};
    case SND_SEQ_EVENT_SENSING:
      return {midi_message(status::active_sensing)};
    case SND_SEQ_EVENT_RESET:
      return {midi_message(status::system_reset)};
    default:
      return {};
  }
}

}  // namespace racksynth
