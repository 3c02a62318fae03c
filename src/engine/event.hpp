// Everything that reaches the audio thread, as one small plain type. Any thread may make events.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <type_traits>
#include <variant>

#include "engine/target.hpp"

namespace racksynth {

struct Handover;

/// Who played an event. Notes and pedals are remembered by source, so that they can be released
/// when it goes away. A device should keep its id when it is plugged in again.
using SourceId = std::uint8_t;

namespace source {
inline constexpr SourceId control = 0;
inline constexpr SourceId file = 1;  ///< Heard by every part, whatever device the part names.
inline constexpr SourceId jack_midi = 2;
inline constexpr SourceId osc = 3;
inline constexpr SourceId cv = 4;            ///< The engine's own.
inline constexpr SourceId first_device = 8;  ///< Sequencer ports, up to first_panel.
inline constexpr SourceId first_panel = 80;  ///< Connections that can drop, up to count.
inline constexpr int count = 128;
}  // namespace source

namespace event {

/// A channel, system common or real-time message, with its status byte.
struct Midi {
  std::uint8_t status = 0;
  std::uint8_t data1 = 0;
  std::uint8_t data2 = 0;
};

/// The next bytes of a source's System Exclusive stream, F0 and F7 included. See split_sysex.
struct SysEx {
  std::uint8_t size = 0;
  std::array<std::uint8_t, 15> bytes{};
};

/// A note for one part, whatever its channel and ranges. The same source and key end it.
struct PartNote {
  std::uint8_t part = 0;
  float key = 60;      ///< May be fractional.
  float velocity = 0;  ///< 0 to 1; 0 ends the note.
  float seconds = 0;   ///< If positive, the note ends by itself.
};

struct PartBend {
  std::uint8_t part = 0;
  float position = 0;  ///< -1 to 1.
};

/// Means what the MIDI controller of that number means.
struct PartControl {
  std::uint8_t part = 0;
  std::uint8_t number = 0;
  float value = 0;  ///< 0 to 127; may be fractional.
};

/// Clamped. A value that is not finite is ignored.
struct SetValue {
  Target target;
  float value = 0;
};

/// The event's source was unplugged or lost messages: its keys, pedals and bends are let go.
struct SourceLost {};

/// Of the parts that name a device, these hear the event's source: bit 0 is the first part.
struct SourceRouting {
  std::uint16_t parts = 0;
};

/// Silences everything within 5 ms and lets go of every key, pedal and bend.
struct Panic {};

/// While armed, the next control that moves is reported as a notice::Learned.
struct Learn {
  bool armed = false;
};

/// A patch has been asked for by other means than MIDI: new notes wait for it just the same.
struct AwaitPatch {
  /// Set in `request`, to tell it from those that the engine numbers.
  static constexpr std::uint32_t outside_bit = 1U << 31U;

  std::uint8_t part = 0;
  std::uint32_t request = 0;
};

/// Answers a notice::ProgramChange that brings no new patch: waiting notes play on the old one.
struct KeepPatch {
  std::uint8_t part = 0;
  std::uint32_t request = 0;
};

/// Gives the engine an object. Made by hand_over, in engine/handover.hpp.
struct Install {
  Handover* handover = nullptr;
};

}  // namespace event

struct Event {
  using Body =
      std::variant<event::Midi, event::SysEx, event::PartNote, event::PartBend, event::PartControl,
                   event::SetValue, event::SourceLost, event::SourceRouting, event::Panic,
                   event::Learn, event::AwaitPatch, event::KeepPatch, event::Install>;

  /// For Engine::process, frames from the start of the cycle. A queue may keep any time here.
  std::uint32_t frame = 0;
  SourceId source = source::control;
  Body body;
};

static_assert(std::is_trivially_copyable_v<Event> && sizeof(Event) <= 32);

/// Whether losing the event could hang a note or leak an object: a note-off, a pedal-up, a channel
/// mode message, a reset, a panic, a lost source, a hand-over and the like.
bool must_arrive(const Event& event);

/// Of waiting events with the same key only the newest matters. None for an event that counts
/// every time or whose order matters, such as a note, a pedal or a part of an RPN.
std::optional<std::uint64_t> coalescing_key(const Event& event);

/// Calls `take` with each event::SysEx that `bytes`, a message or any piece of one, makes.
template <class Take>
void split_sysex(std::span<const std::uint8_t> bytes, Take take) {
  while (!bytes.empty()) {
    event::SysEx piece;
    piece.size = static_cast<std::uint8_t>(std::min(bytes.size(), piece.bytes.size()));
    std::copy_n(bytes.begin(), piece.size, piece.bytes.begin());
    take(piece);
    bytes = bytes.subspan(piece.size);
  }
}

}  // namespace racksynth
