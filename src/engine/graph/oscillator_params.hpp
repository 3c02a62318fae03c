// The parameters that every oscillator has.
#pragma once

#include <vector>

#include "engine/graph/descriptor.hpp"

namespace racksynth {

/// `own`, followed by pitch, ratio, offset, frequency and level.
std::vector<ParamSpec> oscillator_params(std::vector<ParamSpec> own = {});

}  // namespace racksynth
