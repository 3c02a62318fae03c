// A token bucket: lets a burst through, and then a steady trickle. Its owner guards it.
#pragma once

#include <algorithm>
#include <chrono>

namespace racksynth {

class RateLimit {
 public:
  RateLimit(double burst, double per_second)
      : burst_(burst), per_second_(per_second), tokens_(burst) {}

  bool admit(std::chrono::steady_clock::time_point now = std::chrono::steady_clock::now()) {
    const std::chrono::duration<double> elapsed = now - updated_;
    updated_ = now;
    tokens_ = std::min(burst_, tokens_ + elapsed.count() * per_second_);
    if (tokens_ < 1) return false;
    tokens_ -= 1;
    return true;
  }

 private:
  double burst_;
  double per_second_;
  double tokens_;
  std::chrono::steady_clock::time_point updated_;
};

}  // namespace racksynth
