// Keys by name, as users write them.
#pragma once

#include <optional>
#include <string_view>

namespace racksynth {

/// The MIDI key of "C4" (60), "f#2" or "Bb-1"; nothing if it is no name, or not within 0 to 127.
std::optional<int> key_from_name(std::string_view name);

}  // namespace racksynth
