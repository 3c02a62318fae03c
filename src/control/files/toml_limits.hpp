// A quick look at TOML text before the parser sees it, which recurses once for each level of
// nesting and takes quadratic time over tables. Any thread but the audio thread.
#pragma once

#include <string>
#include <string_view>

#include "engine/input_error.hpp"

namespace racksynth {

inline constexpr int max_toml_tables = 20'000;
inline constexpr int max_toml_values = 200'000;

/// Throws InputError for text that is plainly past a limit. What passes is safe to parse, though
/// keys and brackets together may still nest too deeply.
void check_toml_limits(std::string_view text, const std::string& file);

InputError too_deeply_nested(const Location& where);

}  // namespace racksynth
