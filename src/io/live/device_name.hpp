// How a rig names MIDI devices. Pure functions.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace racksynth {

/// Whether `pattern` occurs anywhere in `name`, whatever the letter case. In a pattern `*` stands
/// for any text and `?` for one character.
bool device_matches(std::string_view pattern, std::string_view name);

bool any_device_matches(std::span<const std::string> patterns, std::string_view name);

/// Bit N is set if the Nth pattern is not empty and matches.
std::uint16_t parts_hearing(std::span<const std::string> part_patterns, std::string_view name);

/// The device that everything on the JACK port midi_in counts as.
inline constexpr std::string_view jack_midi_device = "JACK";

}  // namespace racksynth
