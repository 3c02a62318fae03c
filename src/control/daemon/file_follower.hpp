// Acts on files as they are saved: the rig, patches that play, MIDI maps, and the library's
// listing. For the control thread.
#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <utility>

#include "control/daemon/midi_maps.hpp"
#include "control/daemon/rig_parts.hpp"
#include "io/file_watcher.hpp"

namespace racksynth {

class FileFollower {
 public:
  using Time = std::chrono::steady_clock::time_point;

  /// `rig_file` may be empty, or a file that has failed to load.
  FileFollower(ControlContext& context, RigParts& parts, MidiMaps& maps,
               std::filesystem::path rig_file)
      : context_(context), parts_(parts), maps_(maps), rig_file_(std::move(rig_file)) {}

  /// Call it when the rig or a patch has changed.
  void watch();
  void list_library();

  [[nodiscard]] int descriptor() const { return watcher_.descriptor(); }
  /// Call it when descriptor() is readable.
  void collect();
  /// When to call act(), if there is anything to act on.
  [[nodiscard]] std::optional<Time> due() const { return due_; }
  /// True if the rig, or a file that it uses, is among what was saved. That is left to the caller.
  [[nodiscard]] bool act();
  /// The caller is about to read the rig anyway, so what has been saved so far needs no reload.
  void forget_rig_changes();
  /// The rig has failed to load because of `file`, whose saving calls for another try.
  void blame(std::filesystem::path file) { blamed_ = std::move(file); }

 private:
  [[nodiscard]] FileWatcher::PathSet rig_files() const;

  ControlContext& context_;
  RigParts& parts_;
  MidiMaps& maps_;
  std::filesystem::path rig_file_;
  std::filesystem::path blamed_;
  FileWatcher watcher_;
  FileWatcher::PathSet absent_;  ///< The watched files that did not exist.
  FileWatcher::PathSet changed_;
  /// Absent files that may have come. Or only a folder on the way to them has.
  FileWatcher::PathSet perhaps_new_;
  Time first_change_;
  std::optional<Time> due_;
};

}  // namespace racksynth
