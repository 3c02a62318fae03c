// Token buckets. The caller supplies the time, and keeps each object to one thread.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <utility>
#include <vector>

#include "io/net/address.hpp"

namespace racksynth::http {

using Clock = std::chrono::steady_clock;

struct Rate {
  double per_second = 1;
  double burst = 1;
};

/// A cost may be charged after the work is done, so a bucket can be overdrawn.
class TokenBucket {
 public:
  explicit TokenBucket(Rate rate) : rate_(rate) {}

  void charge(double tokens, Clock::time_point now) {
    full_at_ = std::max(full_at_, now) + time_to_earn(tokens);
  }
  /// When there is next a whole token.
  [[nodiscard]] Clock::time_point ready_at() const {
    return full_at_ - time_to_earn(rate_.burst - 1);
  }
  [[nodiscard]] bool ready(Clock::time_point now) const { return ready_at() <= now; }
  [[nodiscard]] bool full(Clock::time_point now) const { return full_at_ <= now; }

 private:
  [[nodiscard]] Clock::duration time_to_earn(double tokens) const {
    return std::chrono::round<Clock::duration>(
        std::chrono::duration<double>(tokens / rate_.per_second));
  }

  Rate rate_;
  Clock::time_point full_at_;
};

/// A bucket for each peer. Past max_peers, newcomers share one: changing address earns little.
class PeerBuckets {
 public:
  static constexpr std::size_t max_peers = 64;

  explicit PeerBuckets(Rate rate) : rate_(rate), shared_(rate) {}

  /// Valid until the next call.
  TokenBucket& of(const IpAddress& peer, Clock::time_point now) {
    std::erase_if(buckets_, [&](const auto& entry) { return entry.second.full(now); });
    for (auto& [address, bucket] : buckets_) {
      if (address == peer) return bucket;
    }
    if (buckets_.size() == max_peers) return shared_;
    return buckets_.emplace_back(peer, TokenBucket(rate_)).second;
  }

 private:
  Rate rate_;
  TokenBucket shared_;
  std::vector<std::pair<IpAddress, TokenBucket>> buckets_;
};

}  // namespace racksynth::http
