// A TouchOSC layout for one patch: a page to play from, then pages with a control for each knob.
// Any thread but the audio thread.
#pragma once

#include "control/touchosc/tosc_file.hpp"
#include "engine/graph/patch_info.hpp"

namespace racksynth::tosc {

/// `part` counts from 1.
Control patch_layout(const PatchInfo& patch, int part);

}  // namespace racksynth::tosc
