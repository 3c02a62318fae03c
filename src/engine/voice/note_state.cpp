#include "engine/voice/note_state.hpp"

#include <algorithm>
#include <cmath>

namespace racksynth {
namespace {

/// So far that any interval is crossed in one block.
constexpr float no_glide = 1e6F;

std::uint32_t seed_of(NoteId id) {
  std::uint32_t x = (static_cast<std::uint32_t>(id) + 1) * 0x9E3779B1U;
  x = (x ^ (x >> 15U)) * 0x85EBCA77U;
  x = (x ^ (x >> 13U)) * 0xC2B2AE3DU;
  return x ^ (x >> 16U);
}

}  // namespace

VoiceScalars fresh_voice(const Note& note, std::uint32_t serial, float block_seconds) {
  VoiceScalars voice{};
  voice.key = note.glide_from.value_or(note.key);
  voice.bend = note.bend;
  voice.fresh = flag_on;
  voice.seed = seed_of(note.id);
  voice.serial = serial;
  voice.fade = 1;
  const float random = static_cast<float>(voice.seed) * 0x1p-31F - 1;
  voice.random = {random, random};
  aim_voice(voice, note, true, block_seconds);
  return voice;
}

void aim_voice(VoiceScalars& voice, const Note& note, bool retrigger, float block_seconds) {
  const float way = std::abs(note.key - voice.key);
  const bool glides = note.glide_seconds > block_seconds && way > 0;
  voice.key_target = note.key;
  // Never so slow that the step is lost in the key's rounding.
  voice.glide_per_block =
      glides ? std::max(way * block_seconds / note.glide_seconds, 2e-5F) : no_glide;
  voice.bend_target = note.bend;
  voice.velocity_target = note.velocity;
  voice.pressure_target = note.pressure;
  voice.timbre_target = note.timbre;
  // A voice whose key was up has envelopes in release, which only a trigger brings back.
  if (retrigger || voice.held == 0) voice.triggered = flag_on;
  voice.held = flag_on;
}

}  // namespace racksynth
