// Turns a patch as written into an instrument ready to play. Never call it on the audio thread.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "engine/graph/patch_spec.hpp"
#include "engine/sound.hpp"

namespace racksynth {

class Instrument;
struct InstructionSet;

/// A value that takes the place of the patch's own: a live edit, or `render --set`.
struct Override {
  std::string path;  ///< "voice.filter.cutoff".
  Value value;       ///< As in a patch. A choice may also be given by its index.
};

struct CompileOptions {
  double rate = 48000;
  int voices = 0;  ///< In place of the patch's count, unless 0.
  std::vector<Override> overrides;
  std::size_t memory_limit_bytes = std::size_t{256} << 20U;
  SoundLoader load_sound;
  const InstructionSet* instruction_set = nullptr;  ///< Null for the default.
};

/// Checks, compiles, allocates and pre-faults. Throws InputError.
std::unique_ptr<Instrument> compile(const PatchSpec& patch, const CompileOptions& options = {});

}  // namespace racksynth
