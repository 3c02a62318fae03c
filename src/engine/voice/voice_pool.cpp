#include "engine/voice/voice_pool.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "engine/instruction_set.hpp"
#include "engine/voice/note_state.hpp"

namespace racksynth {

VoicePool::VoicePool(const Program& program)
    : memory_(program.voices, program.instruction_set->lanes, program.voice_slots,
              Instrument::max_threads),
      block_seconds_(static_cast<float>(block_frames / program.rate)),
      lanes_(program.instruction_set->lanes),
      limit_(program.voice_limit) {
  voices_.reserve(program.voice_slots);
  for (int slot = program.voice_slots; slot-- > 0;) free_slots_.push_back(slot);
}

VoiceStatus VoicePool::status(int position) const {
  const Voice& voice = voices_[position];
  return {voice.id,
          voice.phase,
          memory_.level(position),
          block_ - voice.note_block,
          voice.order,
          voice.order == order_,
          voice.heard};
}

std::optional<int> VoicePool::find(NoteId id) const {
  const auto found = std::find_if(voices_.begin(), voices_.end(), [id](const Voice& voice) {
    return voice.id == id && voice.phase != Phase::fading;
  });
  if (found == voices_.end()) return std::nullopt;
  return static_cast<int>(found - voices_.begin());
}

void VoicePool::set_phase(int position, Phase phase) {
  --counts_[static_cast<int>(std::exchange(voices_[position].phase, phase))];
  ++counts_[static_cast<int>(phase)];
}

void VoicePool::start(const Note& note, std::uint32_t serial) {
  shrink_to(limit_ - 1);
  // Only a flood of notes uses up the spares; the most faded voice then goes at once.
  if (free_slots_.empty()) remove(least_missed(true));

  VoiceScalars state = fresh_voice(note, serial, block_seconds_);
  state.slot = free_slots_.back();
  free_slots_.pop_back();
  memory_.store(size(), state);
  voices_.push_back({note.id, Phase::held, state.slot, block_, ++order_});
  ++counts_[static_cast<int>(Phase::held)];
  any_fresh_ = true;
}

bool VoicePool::move(int position, const Note& note, bool retrigger) {
  VoiceScalars state = memory_.load(position);
  if (state.fade_per_block > 0) return false;
  aim_voice(state, note, retrigger, block_seconds_);
  memory_.store(position, state);
  Voice& voice = voices_[position];
  voice.id = note.id;
  voice.note_block = block_;
  voice.order = ++order_;
  set_phase(position, Phase::held);
  return true;
}

void VoicePool::release(int position) {
  if (voices_[position].phase == Phase::fading) return;
  set_phase(position, Phase::released);
  edit(position, [](VoiceScalars& voice) { voice.held = 0; });
}

void VoicePool::mark_pedalled(int position) {
  if (voices_[position].phase == Phase::held) set_phase(position, Phase::pedalled);
}

void VoicePool::cut(int position) {
  Voice& voice = voices_[position];
  if (!voice.heard) return remove(position);
  if (voice.phase == Phase::fading) return;
  set_phase(position, Phase::fading);
  edit(position, [&](VoiceScalars& state) { state.fade_per_block = block_seconds_ / cut_seconds; });
}

void VoicePool::hurry_fades(int blocks) {
  for (int position = 0; position < size(); ++position) {
    if (voices_[position].phase != Phase::fading) continue;
    edit(position, [blocks](VoiceScalars& state) {
      // A little steeper than exact, so that rounding cannot cost another block.
      state.fade_per_block =
          std::max(state.fade_per_block, 1.001F * state.fade / static_cast<float>(blocks));
    });
  }
}

void VoicePool::set_limit(int voices) {
  limit_ = voices;
  shrink_to(voices);
}

void VoicePool::shrink_to(int voices) {
  while (size() - count(Phase::fading) > voices) cut(least_missed(false));
}

int VoicePool::least_missed(bool fading) const {
  // Released voices go quietest first, and the others oldest first.
  const auto rank = [&](int position) {
    const Voice& voice = voices_[position];
    float loudness = 0;
    if (voice.phase == Phase::released) loudness = memory_.level(position);
    if (voice.phase == Phase::fading && fading) {
      loudness = memory_.level(position) * memory_.load(position).fade;
    }
    return std::tuple((voice.phase == Phase::fading) != fading, voice.phase, loudness, voice.order);
  };
  int best = 0;
  auto best_rank = rank(0);
  for (int position = 1; position < size(); ++position) {
    const auto candidate = rank(position);
    if (candidate < best_rank) {
      best = position;
      best_rank = candidate;
    }
  }
  return best;
}

void VoicePool::remove(int position) {
  const int last = size() - 1;
  --counts_[static_cast<int>(voices_[position].phase)];
  free_slots_.push_back(voices_[position].slot);
  if (voices_[last].heard) {
    if (position != last) memory_.move_voice(last, position);
    memory_.clear_voice(last);
  } else {
    memory_.store(position, memory_.load(last));
    memory_.store(last, {});
  }
  voices_[position] = voices_[last];
  voices_.pop_back();
}

void VoicePool::bind(Group& group, int first, int end, int thread, std::byte* shared) {
  memory_.bind(group, first, end, thread, shared);
  if (!any_fresh_) return;
  for (int position = first; position < end; ++position) {
    if (std::exchange(voices_[position].heard, true)) continue;
    const VoiceScalars note = memory_.load(position);
    memory_.clear_voice(position);
    memory_.store(position, note);
    group.packs[(position - first) / lanes_].any_fresh = true;
  }
}

void VoicePool::end_block() {
  ++block_;
  any_fresh_ = false;
}

}  // namespace racksynth
