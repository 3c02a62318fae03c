#include "engine/midi/pulse_meter.hpp"

#include <algorithm>
#include <cmath>

namespace racksynth {

std::optional<PulseMeter::Period> PulseMeter::pulse(std::int64_t frame, std::size_t needed) {
  constexpr std::size_t recent_pulses = 16;
  if (frames_.full()) frames_.erase(frames_.begin());
  frames_.push_back(frame);
  if (frames_.size() < needed) return std::nullopt;

  const Period overall = fit(frames_.size());
  if (frames_.size() <= recent_pulses) return overall;
  const Period recent = fit(recent_pulses);
  const double explained = std::max(0.002 * overall.length, 7 * recent.error);
  if (std::abs(recent.length - overall.length) <= explained) return overall;
  frames_.erase(frames_.begin(), frames_.end() - recent_pulses);
  return recent;
}

PulseMeter::Period PulseMeter::fit(std::size_t newest) const {
  const std::int64_t* frames = frames_.end() - newest;
  const auto count = static_cast<double>(newest);
  double sum = 0;
  double sum_of_squares = 0;
  double moment = 0;
  for (std::size_t i = 0; i < newest; ++i) {
    const auto time = static_cast<double>(frames[i] - frames[0]);
    sum += time;
    sum_of_squares += time * time;
    moment += time * (static_cast<double>(i) - (count - 1) / 2);
  }
  const double spread = count * (count * count - 1) / 12;
  const double slope = moment / spread;
  const double residual = std::max(0.0, sum_of_squares - sum * sum / count - slope * moment);
  return {slope, std::sqrt(residual / std::max(1.0, count - 2) / spread)};
}

}  // namespace racksynth
