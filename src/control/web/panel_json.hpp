// The messages that describe the rig and its patches to the panel, whose web/protocol.js has their
// types. Any thread but the audio thread.
#pragma once

#include <string>
#include <string_view>

#include "control/daemon/remote_control.hpp"

namespace racksynth::web {

/// The parts and the master with their settings, such as volume.
std::string rig_message(const Structure& structure);

std::string library_message(const Structure& structure);

/// The modules, wires and macros of `patch`, which plays at `path`: "/part/1" or "/master".
std::string patch_message(std::string_view path, const Structure::Patch& patch);

/// The replies and values, less the twins under /norm; empty if that leaves none.
std::string values_message(const Feedback& feedback);

}  // namespace racksynth::web
