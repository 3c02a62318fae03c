// From a rig to the objects that an engine plays. Never on the audio thread. Throws InputError.
#pragma once

#include <optional>
#include <vector>

#include "control/files/rig.hpp"
#include "engine/graph/compiler.hpp"

namespace racksynth {

class Engine;

/// For a patch of `part` (from 0, or master_part): the sound loader, memory limit and voices.
CompileOptions compile_options(const Rig& rig, int part, double rate);

LoadedPatch load_rig_patch(const RigPatch& patch, const Library& library);

/// The patch that a program change selects: entry 128 x bank + program of the part's set list, or
/// of the library. Nothing past the end. The bank is 128 x CC0 + CC32, except that CC0 alone counts
/// banks one by one, as on keyboards that send only that.
std::optional<RigPatch> patch_for_program(const RigPart& part, const Library& library,
                                          int bank_high, int bank_low, int program);

/// Gives an engine that is not running the rig's parts, their patches, the master effects, volume
/// and tempo, each patch as generation 1. Each override goes to every patch that has the module
/// which it names, or after "part.2." or "master." to that one; one that fits none is an error.
void install_rig(Engine& engine, const Rig& rig, const Library& library,
                 const std::vector<Override>& overrides = {});

}  // namespace racksynth
