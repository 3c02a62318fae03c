#include "engine/key_name.hpp"

#include <charconv>
#include <string>

#include "engine/input_error.hpp"

namespace racksynth {

std::optional<int> key_from_name(std::string_view name) {
  const std::string text = lower_case(name);
  if (text.size() < 2 || text[0] < 'a' || text[0] > 'g') return std::nullopt;
  const auto natural = static_cast<int>(std::string_view("c d ef g a b").find(text[0]));
  const int accidental = (text[1] == '#' ? 1 : 0) - (text[1] == 'b' ? 1 : 0);

  int octave = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data() + (accidental == 0 ? 1 : 2), end, octave);
  if (error != std::errc() || stop != end || octave < -1 || octave > 9) return std::nullopt;
  const int key = 12 * (octave + 1) + natural + accidental;
  return key >= 0 && key <= 127 ? std::optional(key) : std::nullopt;
}

}  // namespace racksynth
