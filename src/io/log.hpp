// The log, on standard error. Any thread but the audio thread may write to it.
//
// Control characters are escaped, so users' text cannot forge a line. Each message in the source
// may write a burst of lines and then one a second; what is held back is counted in the next.
// So are the lines that nobody is reading: a stalled reader holds up no thread.
#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <string_view>

namespace racksynth::log {

enum class Level : std::uint8_t { debug, info, warning, error };

/// The default is `info`.
void set_threshold(Level level);

void write(Level level, fmt::string_view format, fmt::format_args arguments);

template <class... Args>
void debug(fmt::format_string<const Args&...> format, const Args&... arguments) {
  write(Level::debug, format, fmt::make_format_args(arguments...));
}
template <class... Args>
void info(fmt::format_string<const Args&...> format, const Args&... arguments) {
  write(Level::info, format, fmt::make_format_args(arguments...));
}
template <class... Args>
void warning(fmt::format_string<const Args&...> format, const Args&... arguments) {
  write(Level::warning, format, fmt::make_format_args(arguments...));
}
template <class... Args>
void error(fmt::format_string<const Args&...> format, const Args&... arguments) {
  write(Level::error, format, fmt::make_format_args(arguments...));
}

}  // namespace racksynth::log
