// Which rig the daemon runs: the file's, with the command line over it, or else a fallback.
#pragma once

#include <filesystem>
#include <string>

#include "commands.hpp"
#include "control/files/rig.hpp"

namespace racksynth {

struct RigChoice {
  Rig rig;
  std::string text;   ///< Of the file, to keep as the last good one. Empty for a fallback.
  std::string fault;  ///< Why this is a fallback; else empty.
  std::filesystem::path faulty_file;
};

/// The absolute path of the rig file, or empty if there is none.
std::filesystem::path rig_file_of(const RunOptions& options);

/// Throws InputError.
RigChoice read_rig_choice(const RunOptions& options);

/// For the start, when there is nothing to keep playing: a file that fails gives way to its copy
/// `last_good`, and that to the built-in rig. Throws only for a bad command line.
RigChoice choose_rig(const RunOptions& options, const std::filesystem::path& last_good);

}  // namespace racksynth
