// When to write the state: soon after the player stops, and seldom while they go on, because an SD
// card wears out. The caller supplies the time.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

namespace racksynth {

class WriteTimer {
 public:
  using Time = std::chrono::steady_clock::time_point;

  static constexpr std::chrono::milliseconds quiet_time{750};
  static constexpr std::chrono::seconds least_interval{5};
  static constexpr std::chrono::seconds longest_wait{30};

  /// `revision` needs no writing.
  explicit WriteTimer(std::uint64_t revision) : revision_(revision) {}

  /// Call it a few times a second with a number that changes when the state does.
  bool due(std::uint64_t revision, Time now) {
    if (revision != revision_) {
      revision_ = revision;
      last_change_ = now;
      if (!first_change_) first_change_ = now;
    }
    if (!first_change_ || now < not_before_) return false;
    if (now - last_change_ < quiet_time && now - *first_change_ < longest_wait) return false;
    first_change_.reset();
    not_before_ = now + least_interval;
    return true;
  }

  /// The disk refused: try again later, even if nothing changes.
  void retry(Time now) {
    first_change_ = now;
    not_before_ = now + longest_wait;
  }

 private:
  std::uint64_t revision_;
  std::optional<Time> first_change_;
  Time last_change_;
  Time not_before_;
};

}  // namespace racksynth
