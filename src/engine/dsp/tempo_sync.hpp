// The note lengths that a `sync` parameter offers, the same in every module.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/graph/descriptor.hpp"

namespace racksynth {

inline constexpr std::array<std::string_view, 10> sync_notes = {
    "8/1", "4/1", "2/1", "1/1", "1/2", "1/4", "1/8", "1/16", "1/32", "1/64"};

/// "off", then each of sync_notes dotted, plain and as a triplet: "1/4.", "1/4", "1/4t".
inline ParamSpec sync_param(std::string help) {
  std::vector<std::string> choices{"off"};
  for (const std::string_view note : sync_notes) {
    for (const char* suffix : {".", "", "t"}) choices.push_back(std::string(note) + suffix);
  }
  return choice_param("sync", std::move(choices), std::move(help));
}

/// The length of a choice of sync_param() in quarter notes, or 0 for "off". Any thread.
constexpr double sync_beats(int choice) {
  if (choice == 0) return 0;
  constexpr std::array<double, 3> longest = {32 * 1.5, 32, 32 / 1.5};
  return longest[(choice - 1) % 3] / (1U << static_cast<unsigned>((choice - 1) / 3));
}

}  // namespace racksynth
