// Acts on files as they are saved: patches that play, MIDI maps, and the library's listing.
// For the control thread.
#pragma once

#include <chrono>
#include <optional>

#include "control/daemon/midi_maps.hpp"
#include "control/daemon/rig_parts.hpp"
#include "io/file_watcher.hpp"

namespace racksynth {

class FileFollower {
 public:
  using Time = std::chrono::steady_clock::time_point;

  FileFollower(ControlContext& context, RigParts& parts, MidiMaps& maps)
      : context_(context), parts_(parts), maps_(maps) {}

  /// Call it when the rig or a patch has changed.
  void watch();
  void list_library();

  [[nodiscard]] int descriptor() const { return watcher_.descriptor(); }
  /// Call it when descriptor() is readable.
  void collect();
  /// When to call act(), if there is anything to act on.
  [[nodiscard]] std::optional<Time> due() const { return due_; }
  void act();

 private:
  ControlContext& context_;
  RigParts& parts_;
  MidiMaps& maps_;
  FileWatcher watcher_;
  FileWatcher::PathSet changed_;
  Time first_change_;
  std::optional<Time> due_;
};

}  // namespace racksynth
