// What the audio thread tells the control thread.
#pragma once

#include <cstdint>
#include <variant>

#include "engine/event.hpp"
#include "engine/midi/midi_map.hpp"

namespace racksynth {
namespace notice {

/// New notes of the part wait, briefly, for a PatchChange or an event::KeepPatch with `request`.
struct ProgramChange {
  std::uint8_t part = 0;
  std::uint8_t bank_high = 0;  ///< CC0.
  std::uint8_t bank_low = 0;   ///< CC32.
  std::uint8_t program = 0;    ///< From 0.
  std::uint32_t request = 0;
};

/// A bound control set a value, or a clock set the tempo. Never the echo of an event::SetValue.
/// A macro's targets move with it and are not reported apart.
struct ValueChanged {
  Target target;
  float value = 0;
};

/// The control that moved while learning was armed. Learning is now off.
struct Learned {
  MidiControl control;
  std::uint8_t channel = 0;
  SourceId source = 0;
};

/// A voice or the effects of the part, which may be master_part, turned non-finite and were reset.
struct BlewUp {
  std::uint8_t part = 0;
};

/// The source stopped sending active sensing, and its notes were released.
struct SourceTimedOut {
  SourceId source = 0;
};

}  // namespace notice

using Notice = std::variant<notice::ProgramChange, notice::ValueChanged, notice::Learned,
                            notice::BlewUp, notice::SourceTimedOut>;

}  // namespace racksynth
