// A patch and its live edits, as a file again. Any thread but the audio thread.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "control/files/patch_file.hpp"
#include "engine/graph/compiler.hpp"

namespace racksynth {

/// TOML that, in any folder, loads as `patch` does when compiled with `overrides`. Change
/// `patch.spec.header` and the macros' `value` first if they were edited; a macro's `value` is left
/// out if it would undo an override. Compiles the patch once, and throws what compile() throws.
std::string patch_text(const LoadedPatch& patch, const std::vector<Override>& overrides = {});

/// Whether `file` is just as racksynth wrote it. One that its owner has since edited is their own.
bool written_by_racksynth(const std::filesystem::path& file);

/// `body` under a comment line that holds its checksum, for written_by_racksynth.
std::string with_racksynth_mark(const std::string& body);

}  // namespace racksynth
