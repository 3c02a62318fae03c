#include "engine/voice/rehearsal.hpp"

#include <algorithm>
#include <limits>

#include "engine/instruction_set.hpp"
#include "engine/realtime.hpp"
#include "engine/schedule/scheduler.hpp"

namespace racksynth {
namespace {

/// The first block starts the voices and faults the code in, and any one may be interrupted.
float fastest_of_three(Renderer& renderer) {
  std::int64_t fastest = std::numeric_limits<std::int64_t>::max();
  for (int take = 0; take < 3; ++take) {
    const std::int64_t start = steady_nanoseconds();
    renderer.rehearse_group();
    fastest = std::min(fastest, steady_nanoseconds() - start);
  }
  return static_cast<float>(std::max<std::int64_t>(fastest, 1));
}

}  // namespace

CostModel rehearse(const Program& program, VoicePool& voices, Renderer& renderer) {
  const int lanes = program.instruction_set->lanes;
  CostModel model{.lanes = lanes};
  if (program.voice_slots == 0) return model;

  const RealtimeScope flush_denormals;
  for (int packs = 1; packs <= packs_per_group; ++packs) {
    const float fewer = model.group[packs - 1];
    if (voices.size() == program.voice_limit) {
      model.group[packs] = fewer * static_cast<float>(packs) / static_cast<float>(packs - 1);
      continue;
    }
    while (voices.size() < std::min(packs * lanes, program.voice_limit)) {
      const int count = voices.size();
      voices.start({.id = static_cast<NoteId>(count), .key = static_cast<float>(48 + count)}, 0);
    }
    // The overload policy relies on one pack fewer being cheaper.
    model.group[packs] = std::max(fastest_of_three(renderer), 1.05F * fewer);
  }
  while (voices.size() > 0) voices.remove(voices.size() - 1);
  return model;
}

}  // namespace racksynth
