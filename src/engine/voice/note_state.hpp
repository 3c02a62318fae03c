// How a note is written into a voice's state.
#pragma once

#include <cstdint>

#include "engine/voice/instrument.hpp"
#include "engine/voice/voice_state.hpp"

namespace racksynth {

inline constexpr std::uint32_t flag_on = ~std::uint32_t{0};

/// The state of a voice that is about to start `note`.
VoiceScalars fresh_voice(const Note& note, std::uint32_t serial, float block_seconds);

/// Sends a sounding voice to `note`, from wherever it is.
void aim_voice(VoiceScalars& voice, const Note& note, bool retrigger, float block_seconds);

}  // namespace racksynth
