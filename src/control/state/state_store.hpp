// The state folder: the saved state, and copies of the last rig and patches that worked.
// It reads and writes the disk, so after the start only the disk's worker thread uses it.
#pragma once

#include <filesystem>
#include <string>

#include "control/state/saved_state.hpp"
#include "io/file_descriptor.hpp"

namespace racksynth {

class StateStore {
 public:
  /// Each rig file has a state of its own, and so has running with none: an empty `rig_file`.
  StateStore(std::filesystem::path state_dir, const std::filesystem::path& rig_file);

  // Any thread. The files need not exist.

  [[nodiscard]] std::filesystem::path state_file() const { return folder_ / "state.toml"; }
  [[nodiscard]] std::filesystem::path last_good_rig() const;
  [[nodiscard]] std::filesystem::path last_good_patch(int part) const;

  /// Empty if there is none. A file that is damaged or of a newer format is reported, and is kept
  /// under another name before anything takes its place.
  SavedState load();

  /// Makes sure that the folder exists and that no other daemon writes to it. Throws a
  /// std::runtime_error that says why not.
  void claim();
  /// Writes one of the files above atomically, unless it has that text already. Throws as claim
  /// does, and if the disk refuses.
  void write(const std::filesystem::path& file, const std::string& text);

 private:
  void keep_unreadable_state();

  std::filesystem::path state_dir_;
  std::filesystem::path folder_;
  FileDescriptor lock_;
  bool state_unreadable_ = false;
};

}  // namespace racksynth
