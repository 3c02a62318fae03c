// Which MIDI controls move which values. The control thread resolves it from names, again after
// each patch change, and hands it over whole.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "engine/target.hpp"

namespace racksynth {

/// A knob, fader, wheel or button on a controller.
struct MidiControl {
  enum class Kind : std::uint8_t {
    cc,    ///< `number` is 0 to 119.
    cc14,  ///< `number` is 0 to 31, and `number` + 32 carries the low bits.
    nrpn,  ///< `number` is 0 to 16383.
    bend,
    pressure,  ///< Of the channel.
  };

  Kind kind = Kind::cc;
  std::uint16_t number = 0;

  bool operator==(const MidiControl&) const = default;
};

struct Binding {
  enum class Mode : std::uint8_t {
    absolute,
    pickup,  ///< Does nothing until the control reaches or passes the value.
    toggle,  ///< Each press of a button goes to the other end of the range.
    // Endless encoders, by what they send for one step up and one step down.
    relative_twos_complement,  ///< 1 and 127.
    relative_offset,           ///< 65 and 63.
    relative_sign_bit,         ///< 1 and 65.
  };

  MidiControl control;
  /// 0 to 15, from any device. With none, whatever the target's part hears: for the master, all.
  std::optional<std::uint8_t> channel;
  Mode mode = Mode::absolute;
  Target target;
  float first = 0;  ///< The value, in the target's unit, with the control at its lowest.
  float last = 1;
  Taper taper = Taper::linear;
};

/// A controller that is bound loses its usual meaning, such as volume or sustain, in the target's
/// part (in every part if the target is the master's). It still moves its `midi.cc` source.
struct MidiMap {
  static constexpr std::size_t max_bindings = 2048;

  std::vector<Binding> bindings;
};

}  // namespace racksynth
