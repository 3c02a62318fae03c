#include "io/live/cycle_clock.hpp"

#include <algorithm>
#include <cmath>

namespace racksynth {

Stamp CycleClock::start_of_cycle(Stamp now, int frames, double rate) {
  const double lateness = microseconds_after(last_callback_, now) - last_period_microseconds_;
  for (double& each : leads_microseconds_) each += lateness;
  leads_microseconds_[oldest_] = 0;
  oldest_ = (oldest_ + 1) % remembered_cycles;

  double lead = *std::max_element(leads_microseconds_.begin(), leads_microseconds_.end());
  if (lead >= last_period_microseconds_) {  // A cycle was lost, so the earlier ones say nothing.
    leads_microseconds_ = {};
    lead = 0;
  }
  last_callback_ = now;
  last_period_microseconds_ = 1e6 * frames / rate;
  return now - static_cast<Stamp>(std::lround(lead));
}

}  // namespace racksynth
