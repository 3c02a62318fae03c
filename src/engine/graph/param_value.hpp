// Checks a value that a user wrote against a parameter. These throw InputError.
#pragma once

#include "engine/graph/descriptor.hpp"
#include "engine/graph/patch_spec.hpp"

namespace racksynth {

/// A number in the parameter's range, a choice's index, or 0 or 1 for a toggle. For a list, one of
/// its items. With `by_index`, a number that is no choice's name may be a choice's index.
float param_value(const ParamSpec& param, const Value& value, bool by_index = false);

std::vector<float> list_values(const ParamSpec& param, const Value& value);

}  // namespace racksynth
