// The notes of one part, from key down until their sound has died, and what they tell the voices.
// For the audio thread.
#pragma once

#include <cstdint>
#include <optional>

#include "engine/play/channels.hpp"
#include "engine/play/fixed_list.hpp"
#include "engine/play/patch_stack.hpp"
#include "engine/tuning/tuning.hpp"

namespace racksynth {

/// A key as its player names it, before transposition.
struct KeyName {
  SourceId source = 0;
  Slot slot = slot::common;
  float key = 60;

  bool operator==(const KeyName&) const = default;
};

struct PlayedNote {
  enum class State : std::uint8_t {
    waiting,   ///< For the patch of a program change.
    covered,   ///< Its key is down, but a later one has the only voice.
    sounding,  ///< Held by its key or by a pedal.
    released,  ///< Kept so that bends still reach its tail.
    gone,
  };

  NoteId id{};
  KeyName name;
  State state = State::waiting;
  bool key_down = true;
  bool caught = false;  ///< By the sostenuto pedal.
  float key = 60;       ///< After transposition.
  float velocity = 1;
  float pressure = 0;       ///< Of this key alone.
  std::uint32_t patch = 0;  ///< A PlayingPatch::serial.
  std::int64_t pressed_block = 0;
  std::int64_t length_blocks = 0;  ///< If not 0, the key comes up by itself.

  [[nodiscard]] bool has_voice() const {
    return state == State::sounding || state == State::released;
  }
};

class NoteList {
 public:
  using Notes = FixedList<PlayedNote, 2 * std::size_t{max_voices}>;

  NoteList(const Channels& channels, PatchStack& patches)
      : channels_(channels), patches_(patches) {}

  /// Oldest first. Only add() moves them.
  Notes& all() { return notes_; }
  /// Gives the note its id. If the list is full, the note that matters least is released.
  PlayedNote& add(PlayedNote note);

  /// Null if the note has no voice, or its patch is gone.
  Instrument* instrument_of(const PlayedNote& note);
  void release(PlayedNote& note);
  /// The note as `patch` is to play it. None if the tuning leaves its key silent.
  [[nodiscard]] std::optional<Note> voicing(const PlayedNote& note,
                                            const PlayingPatch& patch) const;
  [[nodiscard]] std::optional<float> pitch_of(float key, Slot where) const;

  // A stream of controllers costs one pass over the notes for each block, not for each message.
  void bend_moved(Slot where) { bent_.set(where); }
  void touch_moved(Slot where) { touched_.set(where); }
  void tuning_moved() { retuned_ = true; }
  void update_voices() {
    if (bent_.any() || touched_.any() || retuned_) send_changes();
  }

  Tuning tuning;
  float master_fine_tuning = 0;  ///< Semitones.
  float master_coarse_tuning = 0;

 private:
  [[nodiscard]] float bend_of(const PlayedNote& note, const PlayingPatch& patch) const;
  [[nodiscard]] float pressure_of(const PlayedNote& note) const;
  [[nodiscard]] float timbre_of(const PlayedNote& note) const;
  void send_changes();
  void forget_finished();

  const Channels& channels_;
  PatchStack& patches_;
  SlotSet bent_;
  SlotSet touched_;
  bool retuned_ = false;
  std::uint32_t ids_ = 0;
  Notes notes_;
};

}  // namespace racksynth
