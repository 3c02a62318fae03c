// OSC 1.0 address patterns. Pure functions.
#pragma once

#include <string_view>

namespace racksynth {

/// Whether `address` holds any of ? * [ {.
bool is_osc_pattern(std::string_view address);

/// Matches one part of an address, between slashes, ignoring letter case. It never backtracks, so
/// the time taken is at most the product of the two lengths. An unclosed bracket matches nothing.
bool osc_pattern_matches(std::string_view pattern, std::string_view name);

}  // namespace racksynth
