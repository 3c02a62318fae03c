// What the pieces of the control thread share.
#pragma once

#include <memory>

#include "control/daemon/worker.hpp"
#include "control/files/rig.hpp"
#include "control/osc/hub.hpp"
#include "control/state/state_store.hpp"

namespace racksynth {

/// A rig, and the library as that rig sees it. Immutable, so a job can take it to another thread.
struct RigInUse {
  Rig rig;
  Library library;
};

struct ControlContext {
  Hub& hub;
  Mailbox& mailbox;  ///< For results, from the workers back to the control thread.
  Worker& loader;    ///< Reads and compiles patches.
  Worker& disk;      ///< Writes, which on an SD card can take seconds.
  StateStore& store;
  std::shared_ptr<const RigInUse> current;
  double rate = 48000;  ///< The engine's.
  Generation generations = any_generation;

  [[nodiscard]] const Rig& rig() const { return current->rig; }
  [[nodiscard]] const Library& library() const { return current->library; }
  [[nodiscard]] int part_count() const { return static_cast<int>(rig().parts.size()); }
  [[nodiscard]] const RigPart& rig_part(int part) const {
    return rig().parts[static_cast<std::size_t>(part)];
  }
};

}  // namespace racksynth
