#include "io/live/device_name.hpp"

#include <fnmatch.h>

#include <algorithm>

namespace racksynth {

bool device_matches(std::string_view pattern, std::string_view name) {
  std::string glob = "*";
  for (const char c : pattern) {
    if (c == '[' || c == '\\') glob += '\\';  // Device names have brackets of their own.
    glob += c;
  }
  glob += '*';
  return fnmatch(glob.c_str(), std::string(name).c_str(), FNM_CASEFOLD) == 0;
}

bool any_device_matches(std::span<const std::string> patterns, std::string_view name) {
  return std::any_of(patterns.begin(), patterns.end(),
                     [name](const std::string& pattern) { return device_matches(pattern, name); });
}

std::uint16_t parts_hearing(std::span<const std::string> part_patterns, std::string_view name) {
  unsigned parts = 0;
  for (std::size_t part = 0; part < part_patterns.size(); ++part) {
    const std::string& pattern = part_patterns[part];
    if (!pattern.empty() && device_matches(pattern, name)) parts |= 1U << part;
  }
  return static_cast<std::uint16_t>(parts);
}

}  // namespace racksynth
