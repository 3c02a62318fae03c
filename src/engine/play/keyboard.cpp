#include "engine/play/keyboard.hpp"

#include <algorithm>
#include <utility>

namespace racksynth {
namespace {

constexpr float soft_pedal_velocity = 0.6F;
/// For portamento that is switched on when neither the patch nor CC5 gives a time.
constexpr float usual_portamento_seconds = 0.15F;

}  // namespace

void Keyboard::press(const KeyName& name, float key, float velocity, std::int64_t length_blocks) {
  // A key cannot be down twice, so that one note-off is always enough.
  lift(name);
  if (channels_[name.slot].now.soft.any() || channels_[slot::common].now.soft.any()) {
    velocity *= soft_pedal_velocity;
  }
  PlayedNote& note = notes_.add({.name = name,
                                 .key = key,
                                 .velocity = velocity,
                                 .pressed_block = block_,
                                 .length_blocks = length_blocks});
  if (waiting_until_ == never) {
    sound(note);
  } else {
    notes_wait_ = true;
  }
}

void Keyboard::sound(PlayedNote& note) {
  PlayingPatch* patch = patches_.current();
  std::optional<Note> voicing = patch != nullptr ? notes_.voicing(note, *patch) : std::nullopt;
  if (!voicing) {
    notes_.release(note);
    return;
  }
  if (note.length_blocks > 0) {
    next_ending_ = std::min(next_ending_, note.pressed_block + note.length_blocks);
  }

  const Slot where = note.name.slot;
  const PlayMode mode = mode_of(where, *patch);
  PlayedNote* latest = notes_.all().find_last([&](const PlayedNote& other) {
    return other.state == State::sounding && rivals(note, other, *patch) &&
           (other.key_down || mode != PlayMode::poly);
  });
  const bool overlaps = note.state == State::covered || (latest != nullptr && latest->key_down);
  voicing->glide_from = std::exchange(channels_[slot::zone_of(where)].last_pitch, voicing->key);
  voicing->glide_seconds = glide_seconds(where, *patch, overlaps);

  PlayedNote* donor = nullptr;
  bool retrigger = false;
  if (const auto from = std::exchange(channels_[where].now.glide_from, std::nullopt)) {
    // Portamento control names the key to glide from, and takes over its voice if it has one.
    const KeyName origin{note.name.source, where, *from};
    donor = notes_.all().find_last([&](const PlayedNote& other) {
      return other.state == State::sounding && other.name == origin;
    });
    voicing->glide_from = notes_.pitch_of(*from + note.key - note.name.key, where);
    voicing->glide_seconds = portamento_seconds(where, *patch);
  }
  if (donor == nullptr && mode != PlayMode::poly) {
    donor = latest != nullptr ? latest : notes_.all().find_last([&](const PlayedNote& other) {
      return other.state == State::released && rivals(note, other, *patch);
    });
    retrigger = mode == PlayMode::mono || !overlaps;
  }
  if (voicing->glide_seconds == 0) voicing->glide_from.reset();

  if (donor == nullptr || !take_voice(*donor, *patch, *voicing, retrigger)) {
    start_voice(note, *patch, *voicing);
  }
  note.state = State::sounding;
  note.patch = patch->serial;
}

void Keyboard::start_voice(PlayedNote& note, PlayingPatch& patch, const Note& voicing) {
  // A key struck again under the pedal leaves its last note ringing, as a string would. Any before
  // that are released, or a tremolo would use up the voices and grow ever louder.
  bool kept_one = false;
  for (std::size_t i = notes_.all().size(); i > 0; --i) {
    PlayedNote& other = notes_.all()[i - 1];
    if (other.state != State::sounding || other.key_down || other.name != note.name) continue;
    note.caught = note.caught || other.caught;
    if (std::exchange(kept_one, true)) notes_.release(other);
  }
  patch.instrument->start(voicing);
}

bool Keyboard::take_voice(PlayedNote& from, const PlayingPatch& patch, const Note& voicing,
                          bool retrigger) {
  const bool key_down = from.key_down;
  const bool moved =
      from.patch == patch.serial && patch.instrument->move(from.id, voicing, retrigger);
  if (moved) {
    from.state = State::gone;
  } else {
    notes_.release(from);
  }
  from.key_down = key_down;
  if (key_down) from.state = State::covered;
  return moved;
}

void Keyboard::lift(const KeyName& name) {
  for (PlayedNote& note : notes_.all()) {
    if (!note.key_down || note.name != name) continue;
    if (note.state == State::waiting) {
      fix_length(note);
    } else if (note.state == State::sounding && note.pressed_block == block_) {
      // Drum parts often have notes of no length, which must still open their envelopes.
      note.length_blocks = 1;
      next_ending_ = std::min(next_ending_, block_ + 1);
    } else {
      let_go(note);
    }
  }
}

void Keyboard::fix_length(PlayedNote& waiting) const {
  const std::int64_t held = std::max<std::int64_t>(1, block_ - waiting.pressed_block);
  if (waiting.length_blocks == 0 || held < waiting.length_blocks) waiting.length_blocks = held;
}

void Keyboard::let_go(PlayedNote& note) {
  // An MPE finger's last pressure often comes in the same block as its note-off.
  if (slot::is_member(note.name.slot)) notes_.update_voices();
  if (note.state != State::sounding) {
    notes_.release(note);
    return;
  }
  note.key_down = false;
  if (const PlayingPatch* patch = patches_.current();
      patch != nullptr && mode_of(note.name.slot, *patch) != PlayMode::poly) {
    PlayedNote* still_held = notes_.all().find_last([&](const PlayedNote& other) {
      return other.state == State::covered && rivals(note, other, *patch);
    });
    if (still_held != nullptr) sound(*still_held);
    if (note.state != State::sounding) return;
  }
  if (!pedal_holds(note)) {
    notes_.release(note);
  } else if (Instrument* instrument = notes_.instrument_of(note)) {
    instrument->mark_pedalled(note.id);
  }
}

void Keyboard::set_key_pressure(const KeyName& name, float pressure) {
  for (PlayedNote& note : notes_.all()) {
    if (note.name == name && (note.key_down || pressure == 0)) note.pressure = pressure;
  }
  notes_.touch_moved(name.slot);
}

void Keyboard::slide(const KeyName& name, float key) {
  for (PlayedNote& note : notes_.all()) {
    if (!note.key_down || note.name != name) continue;
    note.key = key;
    const std::optional<float> pitch = notes_.pitch_of(key, name.slot);
    Instrument* instrument = notes_.instrument_of(note);
    if (pitch && instrument != nullptr) instrument->retune(note.id, *pitch);
  }
}

// Oldest first, so that a monophonic voice finds no covered key to go back to.

void Keyboard::lift_all(Slot where) {
  for (PlayedNote& note : notes_.all()) {
    if (!note.key_down || !slot::reaches(where, note.name.slot)) continue;
    if (note.state == State::waiting && pedal_holds(note)) {
      fix_length(note);
    } else {
      let_go(note);
    }
  }
}

void Keyboard::lift_all_from(SourceId source) {
  for (PlayedNote& note : notes_.all()) {
    if (note.key_down && note.name.source == source) let_go(note);
  }
}

void Keyboard::cut_all(Slot where) {
  bool others_sound = false;
  for (PlayedNote& note : notes_.all()) {
    if (!slot::reaches(where, note.name.slot)) {
      others_sound = others_sound || note.state == State::sounding;
      continue;
    }
    if (Instrument* instrument = notes_.instrument_of(note)) instrument->cut(note.id);
    note.state = State::gone;
    note.key_down = false;
  }
  if (others_sound) return;
  for (const PlayingPatch& patch : patches_) patch.instrument->silence();
}

void Keyboard::catch_held_notes(Slot where) {
  for (PlayedNote& note : notes_.all()) {
    if (note.key_down && slot::reaches(where, note.name.slot)) note.caught = true;
  }
}

void Keyboard::pedals_changed() {
  for (PlayedNote& note : notes_.all()) {
    if (channels_[note.name.slot].now.sostenuto.none() &&
        channels_[slot::common].now.sostenuto.none()) {
      note.caught = false;
    }
    if (note.state == State::sounding && !note.key_down && !pedal_holds(note)) notes_.release(note);
  }
}

void Keyboard::wait_for_patch(std::int64_t blocks) {
  if (!notes_wait_) waiting_until_ = block_ + blocks;
}

void Keyboard::stop_waiting() {
  waiting_until_ = never;
  notes_wait_ = false;
  for (PlayedNote& note : notes_.all()) {
    if (note.state != State::waiting) continue;
    note.pressed_block = block_;
    sound(note);
  }
}

void Keyboard::end_timed_notes() {
  next_ending_ = never;
  for (PlayedNote& note : notes_.all()) {
    if (!note.key_down || note.length_blocks == 0 || note.state == State::waiting) continue;
    const std::int64_t ending = note.pressed_block + note.length_blocks;
    if (ending <= block_) {
      let_go(note);
    } else {
      next_ending_ = std::min(next_ending_, ending);
    }
  }
}

bool Keyboard::pedal_holds(const PlayedNote& note) const {
  return note.caught || channels_[note.name.slot].now.sustain.any() ||
         channels_[slot::common].now.sustain.any();
}

PlayMode Keyboard::mode_of(Slot where, const PlayingPatch& patch) const {
  const Channel& own = channels_[where];
  const Channel& common = channels_[slot::common];
  if (own.now.legato || common.now.legato) return PlayMode::legato;
  return patch.mode == PlayMode::poly && (own.mono || common.mono) ? PlayMode::mono : patch.mode;
}

bool Keyboard::rivals(const PlayedNote& a, const PlayedNote& b, const PlayingPatch& patch) const {
  const Channel& common = channels_[slot::common];
  return patch.mode != PlayMode::poly || common.mono || common.now.legato ||
         slot::zone_of(a.name.slot) == slot::zone_of(b.name.slot);
}

float Keyboard::glide_seconds(Slot where, const PlayingPatch& patch, bool overlaps) const {
  std::optional<bool> switched = channels_[where].now.portamento;
  if (!switched) switched = channels_[slot::common].now.portamento;
  const bool glides = switched.value_or(patch.glide_seconds > 0) &&
                      (overlaps || patch.glide_mode == GlideMode::always);
  return glides ? portamento_seconds(where, patch) : 0;
}

float Keyboard::portamento_seconds(Slot where, const PlayingPatch& patch) const {
  const float usual = patch.glide_seconds > 0 ? patch.glide_seconds : usual_portamento_seconds;
  return channels_[where].portamento_seconds.value_or(
      channels_[slot::common].portamento_seconds.value_or(usual));
}

}  // namespace racksynth
