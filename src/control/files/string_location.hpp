// Finds where in a TOML file a byte of a string's value was written.
#pragma once

#include <cstddef>
#include <string_view>

#include "engine/input_error.hpp"

namespace racksynth {

/// `text` is the file as decode_text gives it, `quote` the string's opening quote, and `offset` a
/// byte of its value. Columns count characters, as in the TOML reader's own errors.
Location location_in_string(std::string_view text, const Location& quote, std::size_t offset);

}  // namespace racksynth
