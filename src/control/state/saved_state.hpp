// What comes back after a restart, and its text. Pure functions.
#pragma once

#include <string>
#include <vector>

#include "control/state/edit.hpp"
#include "engine/graph/patch_spec.hpp"

namespace racksynth {

struct SavedPart {
  /// A name in the library, or a file's absolute path. Empty for the master.
  std::string patch;
  /// What the rig gave the part at the time. If it has another patch now, that is the newer word.
  std::string rig_patch;
  Edits edits;  ///< Of the patch.
  Edits mixer;

  bool operator==(const SavedPart&) const = default;
};

struct SavedState {
  std::vector<SavedPart> parts;
  SavedPart master;

  /// `part` may be master_part. Null if there is no such part.
  [[nodiscard]] const SavedPart* find(int part) const;

  bool operator==(const SavedState&) const = default;
};

std::string saved_state_text(const SavedState& state);

/// Throws InputError.
SavedState saved_state_from(const Value& root);

}  // namespace racksynth
