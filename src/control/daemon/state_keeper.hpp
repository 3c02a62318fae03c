// Has the state written, by the disk's worker, when it is due. For the control thread.
#pragma once

#include <array>
#include <memory>
#include <string>

#include "control/daemon/rig_choice.hpp"
#include "control/daemon/rig_parts.hpp"
#include "control/state/write_timer.hpp"

namespace racksynth {

class StateKeeper {
 public:
  StateKeeper(ControlContext& context, const RigParts& parts) : context_(context), parts_(parts) {}

  /// Writes the state that the rig starts with, and keeps its text as the last good one. While the
  /// built-in rig stands in for a file, nothing is written: the state is that file's.
  void rig_loaded(const RigChoice& choice);
  /// Call it a few times a second. True if it has asked for a write.
  bool tick();
  /// Whatever has changed, now.
  void write();
  [[nodiscard]] bool frozen() const { return frozen_; }

 private:
  ControlContext& context_;
  const RigParts& parts_;
  WriteTimer timer_{0};
  std::string rig_text_;
  bool frozen_ = false;

  // The disk's worker's own.

  std::string last_failure_;
  /// Those that have a copy already. Making its text compiles the patch.
  std::array<std::weak_ptr<const LoadedPatch>, max_parts> copied_;
};

}  // namespace racksynth
