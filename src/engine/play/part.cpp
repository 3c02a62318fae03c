#include "engine/play/part.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace racksynth {
namespace {

constexpr float longest_note_seconds = 86400;

}  // namespace

Part::Part(int index, double rate, Outbox& outbox)
    : index_(index),
      rate_(rate),
      outbox_(outbox),
      patches_(index, outbox),
      strip_(rate),
      keyboard_(channels_, patches_),
      interpreter_(channels_, keyboard_, patches_) {}

void Part::configure(const std::optional<PartSettings>& settings) {
  if (!settings) {
    interpreter_.let_go();
    patches_.replace(nullptr);
    present_ = false;
    return;
  }
  if (!present_ || settings->listen != settings_.listen || settings->channel != settings_.channel ||
      settings->names_device != settings_.names_device) {
    interpreter_.reset();
    MpeZones zones;
    if (settings->listen == PartSettings::Listen::mpe) {
      zones.configure(MpeZones::lower_manager, midi_channels - 1);
    }
    zones_.fill(zones);
  }
  if (settings->cv != settings_.cv) {
    keyboard_.lift_all_from(source::cv);
    cv_ = {};
  }
  if (settings->tuning != settings_.tuning) {
    keyboard_.notes().tuning = settings->tuning;
    keyboard_.notes().tuning_moved();
  }
  settings_ = *settings;
  present_ = true;
  update_strip();
}

void Part::set_mix(float volume, float pan, bool mute) {
  settings_.volume = volume;
  settings_.pan = pan;
  settings_.mute = mute;
  update_strip();
}

void Part::update_strip() {
  const Interpreter::Level level = interpreter_.level();
  strip_.set(settings_.mute ? 0 : settings_.volume * level.gain,
             std::clamp(settings_.pan + level.pan, -1.0F, 1.0F));
}

void Part::change_patch(Handover* handover, std::uint32_t request) {
  patches_.replace(handover);
  if (const PlayingPatch* patch = patches_.current()) interpreter_.introduce(*patch);
  answer(request);
}

void Part::await_patch(std::uint32_t request) {
  awaited_request_ = request;
  keyboard_.wait_for_patch(blocks_in(Engine::program_wait_seconds, rate_));
}

void Part::answer(std::uint32_t request) {
  if (request == awaited_request_) keyboard_.stop_waiting();
}

void Part::mode_was_set() {
  for (Channel& channel : channels_) channel.mono = false;
}

void Part::glide_was_set() {
  for (Channel& channel : channels_) {
    channel.now.portamento.reset();
    channel.portamento_seconds.reset();
  }
}

void Part::bend_range_was_set() {
  for (Slot each = 0; each < slot::count; ++each) {
    if (!slot::is_member(each)) channels_[each].bend_range.reset();
  }
  interpreter_.bend_range_changed();
}

void Part::route(SourceId source, bool heard) {
  const bool heard_before = hears(source);
  routed_[source] = heard;
  if (heard_before && !hears(source)) interpreter_.forget(source);
}

bool Part::hears(SourceId source) const {
  return present_ && (!settings_.names_device || source == source::file || routed_[source]);
}

std::optional<Slot> Part::slot_of(SourceId source, int channel) const {
  if (!hears(source)) return std::nullopt;
  if (settings_.listen == PartSettings::Listen::channel) {
    return channel == settings_.channel ? std::optional(slot::common) : std::nullopt;
  }
  if (zones_[source].is_manager(channel)) return slot::common;
  return static_cast<Slot>(zones_[source].is_member(channel) ? slot::first_member + channel
                                                             : channel);
}

Slot Part::home_slot() const {
  return settings_.listen == PartSettings::Listen::all ? Slot{0} : slot::common;
}

void Part::midi_note(const KeyName& name, int velocity) {
  const float fraction = std::exchange(channels_[name.slot].now.velocity_fraction, 0.0F);
  // A note-off ignores the ranges, which may have changed while the key was down.
  if (velocity == 0) {
    keyboard_.lift(name);
    return;
  }
  const auto key = static_cast<int>(name.key);
  if (key >= settings_.lowest_key && key <= settings_.highest_key &&
      velocity >= settings_.lowest_velocity && velocity <= settings_.highest_velocity) {
    press(name, name.key, (static_cast<float>(velocity) + fraction) / 127);
  }
}

void Part::direct_note(SourceId source, const event::PartNote& note) {
  if (!std::isfinite(note.key)) return;
  const KeyName name{source, home_slot(), std::clamp(note.key, 0.0F, 127.0F)};
  if (note.velocity > 0) {
    press(name, name.key, note.velocity, note.seconds);
  } else {
    keyboard_.lift(name);
  }
}

void Part::press(const KeyName& name, float key, float velocity, float seconds) {
  interpreter_.note_played(name.slot);
  keyboard_.press(name, key + static_cast<float>(settings_.transpose), std::min(velocity, 1.0F),
                  seconds > 0 ? blocks_in(std::min(seconds, longest_note_seconds), rate_) : 0);
}

void Part::program_change(Slot where, int program) {
  if (!settings_.program_changes || slot::is_member(where)) return;
  if (++requests_ == 0) ++requests_;
  outbox_.post(notice::ProgramChange{static_cast<std::uint8_t>(index_), channels_[where].bank_high,
                                     channels_[where].bank_low, static_cast<std::uint8_t>(program),
                                     requests_});
  await_patch(requests_);
}

void Part::configure_mpe(SourceId source, int manager, int members) {
  if (settings_.listen == PartSettings::Listen::channel) return;
  // Its channels change their meaning, so later note-offs would not find their notes.
  interpreter_.forget(source);
  zones_[source].configure(manager, members);
  std::fill(channels_.begin() + slot::first_member, channels_.begin() + slot::common, Channel{});
  channels_[slot::common].bend_range.reset();
  interpreter_.bend_range_changed();
}

void Part::system_exclusive(SourceId source, const SysExMeaning& meaning) {
  NoteList& notes = keyboard_.notes();
  if (std::holds_alternative<sysex::Reset>(meaning)) {
    reset();
  } else if (const auto* volume = std::get_if<sysex::MasterVolume>(&meaning)) {
    interpreter_.set_master_volume(volume->position);
  } else if (const auto* master = std::get_if<sysex::MasterTuning>(&meaning)) {
    (master->coarse ? notes.master_coarse_tuning : notes.master_fine_tuning) = master->semitones;
    notes.tuning_moved();
  } else if (const auto* keys = std::get_if<sysex::KeyTuning>(&meaning)) {
    for (int key = 0; key < midi_keys; ++key) {
      if (keys->pitches[key]) notes.tuning.set(key, keys->pitches[key]);
    }
    if (keys->sounding_notes) notes.tuning_moved();
  } else if (const auto* octave = std::get_if<sysex::OctaveTuning>(&meaning)) {
    retune(source, *octave);
  }
}

void Part::retune(SourceId source, const sysex::OctaveTuning& tuning) {
  for (int channel = 0; channel < midi_channels; ++channel) {
    const std::optional<Slot> where = slot_of(source, channel);
    if (!where || (tuning.channels >> channel & 1) == 0) continue;
    std::array<float, 12>& offsets = channels_[*where].octave_tuning;
    for (std::size_t i = 0; i < offsets.size(); ++i) {
      offsets[i] = tuning.semitones[i].value_or(offsets[i]);
    }
  }
  if (tuning.sounding_notes) keyboard_.notes().tuning_moved();
}

void Part::reset() {
  interpreter_.reset();
  NoteList& notes = keyboard_.notes();
  notes.tuning = settings_.tuning;
  notes.master_fine_tuning = 0;
  notes.master_coarse_tuning = 0;
}

void Part::panic() {
  keyboard_.cut_all(slot::common);
  interpreter_.let_go();
}

std::optional<int> Part::read_cv(const StereoBlock& input) {
  const CvSettings& cv = settings_.cv;
  const CvReader::Reading reading = cv_.read(cv, input);
  const KeyName name{source::cv, home_slot(), 0};
  if (reading.ends) keyboard_.lift(name);
  if (reading.starts) {
    press(name, reading.key, cv.velocity, cv.mode == CvSettings::Mode::clock ? cv.note_seconds : 0);
  }
  if (reading.moves) keyboard_.slide(name, reading.key + static_cast<float>(settings_.transpose));
  return cv.pulses_per_beat > 0 ? reading.edge_frame : std::nullopt;
}

void Part::prepare_block() {
  keyboard_.prepare_block();
  if (interpreter_.take_level_change()) update_strip();
}

}  // namespace racksynth
