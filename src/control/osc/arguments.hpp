// What the arguments of an OSC message mean. Pure functions, which throw InputError with the reason
// that /error gives.
#pragma once

#include <cstddef>
#include <string>

#include "engine/graph/descriptor.hpp"
#include "io/osc/message.hpp"

namespace racksynth {

/// The number at `index`, clamped. `what` names it if it is missing, NaN or no number.
float number_argument(const OscMessage& message, std::size_t index, const char* what, float min,
                      float max);

/// 0 to 1, from 0 to 127, or from a float that is no greater than 1.
float velocity_argument(const OscMessage& message, std::size_t index);

const std::string& text_argument(const OscMessage& message, std::size_t index, const char* what);

/// A value for `spec`: a number in its unit, a choice's name or index, or with `normalised` a
/// position along its taper.
float value_argument(const OscMessage& message, const ParamSpec& spec, bool normalised);

/// Whether this is the 0 that a button sends as it comes up: alone, or after one text.
bool is_button_release(const OscMessage& message);

}  // namespace racksynth
