// The slow half of a patch change: from a file to an instrument with its edits in it.
// Any thread but the audio thread.
#pragma once

#include <memory>
#include <string>

#include "control/files/rig.hpp"
#include "control/osc/branch.hpp"
#include "engine/graph/compiler.hpp"
#include "engine/voice/instrument.hpp"

namespace racksynth {

// A patch's "source" is how it is found again: its name in the library, or its absolute path.

std::string source_of(const RigPatch& patch, const Library& library);
/// The same with Library::entries at hand, which saves reading the folders for each of many.
std::string source_of(const RigPatch& patch, const std::vector<PatchEntry>& entries);
/// What to call it: the name, or the file's less ".toml".
std::string source_name(const std::string& source);
/// The files whose saving would change what `source` means. They need not exist.
Paths source_files(const std::string& source, const Library& library);

/// What to prepare.
struct PatchOrder {
  int part = 0;
  std::string source;
  /// If not null, it is compiled and `source` is not read.
  std::shared_ptr<const LoadedPatch> patch;
  /// If not null, the part plays `patch` already, as this, and keeps its addresses: only the
  /// instrument is replaced.
  std::shared_ptr<const PatchInfo> rebuilt;
  Edits edits;
  CompileOptions options;
};

struct PreparedPatch {
  std::shared_ptr<const LoadedPatch> patch;  ///< Null if even reading it failed.
  std::unique_ptr<Instrument> instrument;    ///< Null on failure.
  Branch branch;                             ///< Empty for a rebuild.
  Edits compiled_edits;                      ///< Those that the instrument was built around.
  std::string error;
  Paths files;  ///< What was read, up to any failure.
};

/// Never throws for a fault of the patch.
PreparedPatch prepare_patch(const PatchOrder& order, const Library& library);

/// Points the values of `branch` at the instrument, which no engine plays yet, and sets those that
/// can be set there.
void attach_instrument(Branch& branch, const PreparedPatch& prepared, Generation generation);

/// The text of a file that loads as `patch` sounds with `edits`. Throws InputError.
std::string edited_patch_text(LoadedPatch patch, const PatchInfo& info, const Edits& edits,
                              const std::string& name);

}  // namespace racksynth
