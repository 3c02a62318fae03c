// Objects that are built off the audio thread, lent to it by pointer, and freed off it again.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <variant>

#include "engine/event.hpp"
#include "engine/midi/midi_map.hpp"
#include "engine/play/part_settings.hpp"
#include "engine/voice/instrument.hpp"

namespace racksynth {

/// A part's next patch; the one before rings out. The part takes its mode, glide and bend range
/// from the instrument's header. Knobs, macros and the voice limit may be set on the instrument
/// beforehand. With master_part these are the master effects, and null removes them.
struct PatchChange {
  int part = 0;
  std::unique_ptr<Instrument> instrument;
  Generation generation = any_generation;
  /// The notice::ProgramChange that this answers, or 0 if something else asked for it.
  std::uint32_t request = 0;
};

/// Brings a part into being or changes it; with no `settings`, removes it and its patch. Sounding
/// notes are released only if the part stops listening where it did.
struct PartChange {
  int part = 0;
  std::optional<PartSettings> settings;
};

struct Handover {
  using Content = std::variant<PatchChange, PartChange, MidiMap>;

  Content content;
  Handover* next_retired = nullptr;
};

/// An event that owns `content` until an engine handles it. If none ever will, call discard.
inline Event hand_over(Handover::Content content) {
  return {.body = event::Install{new Handover{std::move(content)}}};
}

/// Frees what an undelivered event owns, if anything. Never on the audio thread.
inline void discard(const Event& undelivered) {
  if (const auto* install = std::get_if<event::Install>(&undelivered.body)) {
    delete install->handover;
  }
}

}  // namespace racksynth
