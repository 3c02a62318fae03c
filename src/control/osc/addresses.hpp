// Every OSC address there is. docs/osc.md lists the same. Any thread but the audio thread.
#pragma once

#include <span>
#include <string>

#include "control/daemon/status.hpp"
#include "control/files/rig.hpp"
#include "control/osc/branch.hpp"

namespace racksynth {

class Instrument;

/// What a patch brings to `part`, or the master effects to master_part. `instrument` is fresh from
/// the compiler.
Branch patch_branch(int part, const std::string& patch_name, const Instrument& instrument);

/// What `part`, or master_part, has whichever patch it plays.
Branch mixer_branch(int part, const Rig& rig);

/// /panic, /status and the like.
Branch daemon_branch();

struct StatusReading {
  const char* name;
  const char* description;
  OscArgument (*read)(const Status&);
  bool fed_back = true;  ///< False for one that never stands still.
};

/// The addresses under /status.
std::span<const StatusReading> status_readings();

}  // namespace racksynth
