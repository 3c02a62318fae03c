// A Scala scale, then after a form feed a keyboard map.
#include <cmath>

#include "control/files/scala.hpp"
#include "fuzz/fuzzing.hpp"
#include "io/text.hpp"

void racksynth::fuzz::try_input(std::string_view bytes) {
  const std::size_t split = bytes.find('\f');
  const Scale scale = parse_scale(decode_text(bytes.substr(0, split)), "scl");
  KeyboardMap map;
  if (split != std::string_view::npos) {
    map = parse_keyboard_map(decode_text(bytes.substr(split + 1)), "kbm");
  }
  const Tuning tuning = make_tuning(scale, map);
  for (int key = 0; key < midi_keys; ++key) {
    require(std::isfinite(tuning.pitch(static_cast<float>(key)).value_or(0)), "pitches are finite");
  }
}
