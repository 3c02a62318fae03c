// An estimate of a time that is measured again and again, on a machine that sometimes stalls.
#pragma once

#include <algorithm>
#include <array>

namespace racksynth {

/// Follows the median of the last five measurements, so one or two stalls leave no trace. It rises
/// fast, as a cost that is underestimated makes a cycle late, and falls slowly.
class RobustMean {
 public:
  explicit RobustMean(float guess) : value_(guess) { recent_.fill(guess); }

  void add(float measured) {
    recent_[next_] = measured;
    next_ = (next_ + 1) % recent_.size();
    auto sorted = recent_;
    std::sort(sorted.begin(), sorted.end());
    const float median = sorted[sorted.size() / 2];
    value_ += (median - value_) * (median > value_ ? 0.7F : 0.03F);
  }

  [[nodiscard]] float value() const { return value_; }

 private:
  std::array<float, 5> recent_{};
  std::size_t next_ = 0;
  float value_;
};

}  // namespace racksynth
