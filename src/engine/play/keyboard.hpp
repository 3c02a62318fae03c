// Decides which notes of a part sound, from its keys, its pedals and its mode. Keys and pedals are
// tracked apart: a note sounds while either holds it. For the audio thread.
#pragma once

#include <cstdint>
#include <limits>

#include "engine/play/note_list.hpp"

namespace racksynth {

class Keyboard {
 public:
  Keyboard(Channels& channels, PatchStack& patches)
      : channels_(channels), patches_(patches), notes_(channels, patches) {}

  NoteList& notes() { return notes_; }

  /// `key` is `name.key` transposed. With `length_blocks` the key comes up by itself.
  void press(const KeyName& name, float key, float velocity, std::int64_t length_blocks = 0);
  void lift(const KeyName& name);
  void set_key_pressure(const KeyName& name, float pressure);
  /// Moves a held note to another key, with no new attack.
  void slide(const KeyName& name, float key);

  /// As if each key came up: the pedals still hold what they hold.
  void lift_all(Slot where);
  void lift_all_from(SourceId source);
  /// Fades the notes out at once, and the effects too unless another channel's notes sound.
  void cut_all(Slot where);

  /// The sostenuto pedal went down.
  void catch_held_notes(Slot where);
  /// A pedal came up: releases the notes that nothing holds any more.
  void pedals_changed();

  /// New notes wait until stop_waiting, or for `blocks` at most, and then play for as long as
  /// they were held. A later call does not make them wait longer.
  void wait_for_patch(std::int64_t blocks);
  void stop_waiting();
  [[nodiscard]] bool has_waiting_notes() const { return notes_wait_; }

  /// Call it once before each block.
  void prepare_block() {
    if (block_ >= waiting_until_) stop_waiting();
    if (block_ >= next_ending_) end_timed_notes();
    notes_.update_voices();
    ++block_;
  }

 private:
  using State = PlayedNote::State;
  static constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

  void sound(PlayedNote& note);
  void start_voice(PlayedNote& note, PlayingPatch& patch, const Note& voicing);
  bool take_voice(PlayedNote& from, const PlayingPatch& patch, const Note& voicing, bool retrigger);
  void let_go(PlayedNote& note);
  void fix_length(PlayedNote& waiting) const;
  void end_timed_notes();

  [[nodiscard]] bool pedal_holds(const PlayedNote& note) const;
  [[nodiscard]] PlayMode mode_of(Slot where, const PlayingPatch& patch) const;
  [[nodiscard]] float glide_seconds(Slot where, const PlayingPatch& patch, bool overlaps) const;
  [[nodiscard]] float portamento_seconds(Slot where, const PlayingPatch& patch) const;
  /// Whether two notes compete for one voice, if they are monophonic.
  [[nodiscard]] bool rivals(const PlayedNote& a, const PlayedNote& b,
                            const PlayingPatch& patch) const;

  Channels& channels_;
  PatchStack& patches_;
  std::int64_t block_ = 0;
  std::int64_t waiting_until_ = never;
  std::int64_t next_ending_ = never;
  bool notes_wait_ = false;
  NoteList notes_;
};

}  // namespace racksynth
