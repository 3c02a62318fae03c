// The numbers that MIDI 1.0 gives to messages and controllers.
#pragma once

namespace racksynth {

inline constexpr int midi_channels = 16;
inline constexpr int midi_keys = 128;
inline constexpr int midi_controllers = 128;

namespace status {
inline constexpr int note_off = 0x80;
inline constexpr int note_on = 0x90;
inline constexpr int key_pressure = 0xA0;
inline constexpr int control = 0xB0;
inline constexpr int program = 0xC0;
inline constexpr int channel_pressure = 0xD0;
inline constexpr int bend = 0xE0;
inline constexpr int sysex = 0xF0;
inline constexpr int time_code = 0xF1;
inline constexpr int song_position = 0xF2;
inline constexpr int song_select = 0xF3;
inline constexpr int end_of_sysex = 0xF7;
inline constexpr int clock = 0xF8;
inline constexpr int start = 0xFA;
inline constexpr int resume = 0xFB;
inline constexpr int stop = 0xFC;
inline constexpr int active_sensing = 0xFE;
inline constexpr int system_reset = 0xFF;

/// A status byte less its channel.
constexpr int kind_of(int byte) { return byte < sysex ? byte & 0xF0 : byte; }
constexpr int channel_of(int byte) { return byte & 0x0F; }

/// How many data bytes follow a status byte other than `sysex`.
constexpr int data_bytes(int byte) {
  const int kind = kind_of(byte);
  if (kind == program || kind == channel_pressure || kind == time_code || kind == song_select) {
    return 1;
  }
  return kind < sysex || kind == song_position ? 2 : 0;
}
}  // namespace status

namespace cc {
inline constexpr int bank = 0;
inline constexpr int wheel = 1;
inline constexpr int portamento_time = 5;
inline constexpr int data_entry = 6;
inline constexpr int volume = 7;
inline constexpr int pan = 10;
inline constexpr int expression = 11;
inline constexpr int fine = 32;  ///< Added to a controller below 32, gives its low seven bits.
inline constexpr int sustain = 64;
inline constexpr int portamento = 65;
inline constexpr int sostenuto = 66;
inline constexpr int soft = 67;
inline constexpr int legato = 68;
inline constexpr int timbre = 74;
inline constexpr int portamento_control = 84;
inline constexpr int fine_velocity = 88;
inline constexpr int increment = 96;
inline constexpr int decrement = 97;
inline constexpr int nrpn_low = 98;
inline constexpr int nrpn_high = 99;
inline constexpr int rpn_low = 100;
inline constexpr int rpn_high = 101;
inline constexpr int all_sound_off = 120;
inline constexpr int reset_controllers = 121;
inline constexpr int local_control = 122;
inline constexpr int all_notes_off = 123;
inline constexpr int omni_off = 124;
inline constexpr int omni_on = 125;
inline constexpr int mono_on = 126;
inline constexpr int poly_on = 127;

/// The lowest value at which a pedal or a switch is on.
inline constexpr int switch_on = 64;

/// Whether the controller selects or sets an RPN or an NRPN.
constexpr bool edits_parameter(int number) {
  return number == data_entry || number == data_entry + fine ||
         (number >= increment && number <= rpn_high);
}
}  // namespace cc

namespace rpn {
inline constexpr int bend_range = 0;
inline constexpr int fine_tuning = 1;
inline constexpr int coarse_tuning = 2;
inline constexpr int wheel_range = 5;
inline constexpr int mpe_configuration = 6;
inline constexpr int none = 0x3FFF;
}  // namespace rpn

}  // namespace racksynth
