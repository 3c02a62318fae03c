// Plays a new instrument's voices for a few blocks, unheard and off the audio thread, so that the
// cost of even its first chord can be predicted.
#pragma once

#include "engine/schedule/cost_model.hpp"
#include "engine/voice/renderer.hpp"

namespace racksynth {

/// Leaves `voices` empty.
CostModel rehearse(const Program& program, VoicePool& voices, Renderer& renderer);

}  // namespace racksynth
