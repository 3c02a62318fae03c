// Finds the steady period behind pulses that arrive with jitter. For the audio thread.
//
// A line is fitted through the times of the last 96, which averages out the jitter. When the newest
// few disagree with it by more than their own scatter explains, the older ones are forgotten.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "engine/play/fixed_list.hpp"

namespace racksynth {

class PulseMeter {
 public:
  /// In frames.
  struct Period {
    double length = 0;
    double error = 0;  ///< The standard error of `length`.
  };

  void restart() { frames_.clear(); }
  /// Returns the period, once there have been `needed` pulses, which is at least 2.
  std::optional<Period> pulse(std::int64_t frame, std::size_t needed);

 private:
  [[nodiscard]] Period fit(std::size_t newest) const;

  FixedList<std::int64_t, 96> frames_;
};

}  // namespace racksynth
