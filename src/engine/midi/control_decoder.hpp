// Puts together what MIDI sends in pieces: 14-bit controllers, RPNs and NRPNs. One decoder follows
// one channel of one source. For the audio thread.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "engine/midi/midi_map.hpp"
#include "engine/midi/numbers.hpp"

namespace racksynth {

struct ControlMove {
  MidiControl control;
  float value = 0;                ///< From 0, in steps of a 7-bit controller: 64 is the centre.
  float position = 0;             ///< 0 to 1.
  std::optional<float> previous;  ///< The position before, if it is known.
  int step = 0;                   ///< In place of a position: an NRPN's increment or decrement.
};

struct RpnChange {
  int number = rpn::none;
  int high = 0;
  int low = 0;
  int step = 0;  ///< If not 0, an increment or a decrement, and there is no value.
};

/// The meanings of one control change.
struct DecodedControl {
  ControlMove plain;
  std::optional<ControlMove> wide;  ///< The 14-bit pair or the NRPN that it belongs to.
  std::optional<RpnChange> rpn;
};

class ControlDecoder {
 public:
  ControlDecoder() { values_.fill(unknown); }

  /// `value` is 0 to 127, and has a fraction only if it did not come from MIDI.
  DecodedControl control(int number, float value);
  ControlMove bend(int low, int high);
  ControlMove pressure(int value);

  /// So that a stray data entry changes nothing.
  void deselect() { selected_ = rpn::none; }

 private:
  static constexpr std::uint8_t unknown = 0xFF;
  static constexpr int nrpn_flag = 0x4000;

  [[nodiscard]] std::optional<float> pair_position(int number) const;
  void select(int number, int value);
  void enter_data(int number, int value, DecodedControl& decoded);

  std::array<std::uint8_t, midi_controllers> values_{};
  int selected_ = rpn::none;  ///< With nrpn_flag for an NRPN.
  int data_owner_ = rpn::none;
  std::uint8_t data_high_ = 0;
  std::uint8_t data_low_ = unknown;
  std::optional<float> bend_;
  std::optional<float> pressure_;
};

/// A pitch bend's position, 0 to 1, as -1 to 1.
inline float bend_of(const ControlMove& move) { return 2 * move.position - 1; }

}  // namespace racksynth
