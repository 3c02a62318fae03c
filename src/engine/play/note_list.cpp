#include "engine/play/note_list.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>

namespace racksynth {
namespace {

constexpr float mpe_member_bend_range = 48;

}  // namespace

PlayedNote& NoteList::add(PlayedNote note) {
  using State = PlayedNote::State;
  if (notes_.size() > 2 * static_cast<std::size_t>(patches_.sounding_voices()) || notes_.full()) {
    forget_finished();
  }
  notes_.erase_if([](const PlayedNote& old) { return old.state == State::gone; });
  if (notes_.full()) {
    PlayedNote* least = notes_.find([](const PlayedNote& old) { return !old.key_down; });
    if (least == nullptr) least = notes_.begin();
    release(*least);
    notes_.erase(least);
  }
  // Ids seed noise, so layered parts must not share them.
  note.id = static_cast<NoteId>(ids_++ * max_parts + patches_.part() + 1);
  return notes_.push_back(note);
}

void NoteList::forget_finished() {
  std::bitset<2 * std::size_t{max_voices}> heard;
  for (const PlayingPatch& patch : patches_) {
    for (int voice = 0; voice < patch.instrument->sounding_voices(); ++voice) {
      const NoteId id = patch.instrument->voice_status(voice).id;
      const PlayedNote* note = std::partition_point(
          notes_.begin(), notes_.end(), [id](const PlayedNote& other) { return other.id < id; });
      if (note != notes_.end() && note->id == id) heard.set(note - notes_.begin());
    }
  }
  for (std::size_t i = 0; i < notes_.size(); ++i) {
    if (notes_[i].state == PlayedNote::State::released && !heard[i]) {
      notes_[i].state = PlayedNote::State::gone;
    }
  }
}

Instrument* NoteList::instrument_of(const PlayedNote& note) {
  const PlayingPatch* patch = note.has_voice() ? patches_.find(note.patch) : nullptr;
  return patch != nullptr ? patch->instrument : nullptr;
}

void NoteList::release(PlayedNote& note) {
  Instrument* instrument = instrument_of(note);
  if (instrument != nullptr && note.state == PlayedNote::State::sounding) {
    instrument->release(note.id);
  }
  note.state = instrument != nullptr ? PlayedNote::State::released : PlayedNote::State::gone;
  note.key_down = false;
}

std::optional<Note> NoteList::voicing(const PlayedNote& note, const PlayingPatch& patch) const {
  const std::optional<float> pitch = pitch_of(note.key, note.name.slot);
  if (!pitch) return std::nullopt;
  return Note{.id = note.id,
              .key = *pitch,
              .velocity = note.velocity,
              .bend = bend_of(note, patch),
              .pressure = pressure_of(note),
              .timbre = timbre_of(note)};
}

std::optional<float> NoteList::pitch_of(float key, Slot where) const {
  const std::optional<float> pitch = tuning.pitch(key);
  if (!pitch) return std::nullopt;
  const Channel& own = channels_[where];
  const Channel& common = channels_[slot::common];
  float offset = master_fine_tuning + master_coarse_tuning + own.fine_tuning + own.coarse_tuning +
                 own.octave_tuning[static_cast<std::size_t>(std::lround(key)) % 12];
  if (where != slot::common) offset += common.fine_tuning + common.coarse_tuning;
  return *pitch + offset;
}

float NoteList::bend_of(const PlayedNote& note, const PlayingPatch& patch) const {
  const Slot where = note.name.slot;
  if (where == slot::common) return 0;  // That bend moves the whole instrument.
  const float usual_range = slot::is_member(where) ? mpe_member_bend_range : patch.bend_range;
  return channels_[where].now.bend.value * channels_[where].bend_range.value_or(usual_range);
}

float NoteList::pressure_of(const PlayedNote& note) const {
  return std::max({note.pressure, channels_[note.name.slot].now.pressure.value,
                   channels_[slot::common].now.pressure.value});
}

float NoteList::timbre_of(const PlayedNote& note) const {
  return std::max(channels_[note.name.slot].timbre, channels_[slot::common].timbre);
}

void NoteList::send_changes() {
  for (const PlayedNote& note : notes_) {
    const PlayingPatch* patch = note.has_voice() ? patches_.find(note.patch) : nullptr;
    if (patch == nullptr) continue;
    Instrument& instrument = *patch->instrument;
    const Slot where = note.name.slot;
    // A tail keeps its pitch: songs retune for the next note just as the last one ends.
    if (retuned_ && note.state == PlayedNote::State::sounding) {
      if (const auto pitch = pitch_of(note.key, where)) instrument.retune(note.id, *pitch);
    }
    // Once the finger is off, an MPE channel's controls belong to its next note.
    if (slot::is_member(where) && !note.key_down) continue;
    if (where != slot::common && bent_[where]) {
      instrument.set_note_bend(note.id, bend_of(note, *patch));
    }
    if (touched_[where] || touched_[slot::common]) {
      instrument.set_note_pressure(note.id, pressure_of(note));
      instrument.set_note_timbre(note.id, timbre_of(note));
    }
  }
  bent_.reset();
  touched_.reset();
  retuned_ = false;
}

}  // namespace racksynth
