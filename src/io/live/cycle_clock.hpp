// When each audio cycle began, with the scheduler's jitter taken out. For the audio thread.
//
// A callback can run late but never early, so the best estimate is the earliest that any recent
// callback implies. JACK's own filtered clock is no use here: after an xrun it is periods out for
// seconds, and every event would be delayed by as much.
#pragma once

#include <array>
#include <cstddef>

#include "io/live/event_queue.hpp"

namespace racksynth {

class CycleClock {
 public:
  /// A lasting shift of the cycles is followed after this many.
  static constexpr std::size_t remembered_cycles = 16;

  /// Once a cycle, with the time of the callback. The answer is up to a period before `now`.
  Stamp start_of_cycle(Stamp now, int frames, double rate);

 private:
  /// For each recent callback: how long before the last one it says that the last cycle began.
  std::array<double, remembered_cycles> leads_microseconds_{};
  std::size_t oldest_ = 0;
  Stamp last_callback_ = 0;
  double last_period_microseconds_ = 0;
};

}  // namespace racksynth
