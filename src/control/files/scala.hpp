// Scala scales (.scl) and keyboard maps (.kbm). Never on the audio thread.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/tuning/tuning.hpp"

namespace racksynth {

/// The most degrees in a scale, and the most entries in a keyboard map.
inline constexpr int max_scale_degrees = 4096;

struct Scale {
  std::string description;
  /// Degrees 1 and up, never empty. The last is the period at which the scale repeats.
  std::vector<double> cents;
};

/// As it stands: one degree for each key, from middle C at its usual pitch.
struct KeyboardMap {
  int first_key = 0;  ///< Keys outside this range are silent.
  int last_key = 127;
  int middle_key = 60;  ///< Plays the first entry of `degrees`.
  int reference_key = 60;
  double reference_hz = 261.6255653005986;
  int period_degree =
      0;  ///< The degree that one repeat of the map spans; 0 for the scale's period.
  std::vector<std::optional<int>> degrees;  ///< None for a silent key; empty for one each.
};

/// `text` is UTF-8 with any line endings, and `file` names it in errors. Both throw InputError.
Scale parse_scale(std::string_view text, const std::string& file);
KeyboardMap parse_keyboard_map(std::string_view text, const std::string& file);

/// Twelve equal steps, for a keyboard map that comes without a scale.
Scale equal_tempered_scale();

/// Keys whose pitch would be absurd, beyond about 0.01 Hz to 400 kHz, are silent.
Tuning make_tuning(const Scale& scale, const KeyboardMap& map = {});

}  // namespace racksynth
