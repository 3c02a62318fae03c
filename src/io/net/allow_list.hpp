// Who may talk to the daemon. Any thread but the audio thread.
#pragma once

#include <chrono>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "io/net/address.hpp"

namespace racksynth {

class AllowList {
 public:
  /// Exactly `networks`; or, with none given, loopback and the networks that this host is directly
  /// on, as they are at the time of each question.
  explicit AllowList(std::optional<std::vector<IpNetwork>> networks = std::nullopt);

  [[nodiscard]] bool allows(const IpAddress& peer) const;
  /// For the log.
  [[nodiscard]] std::string text() const;

 private:
  const bool follows_interfaces_;
  mutable std::mutex mutex_;
  mutable std::vector<IpNetwork> networks_;
  mutable std::optional<std::chrono::steady_clock::time_point> scanned_;
};

/// The address of each interface that is up, as the `base` of its network.
std::vector<IpNetwork> interface_networks();

/// Whether `address` is this host's: loopback, or that of an interface.
bool is_own_address(const IpAddress& address);

}  // namespace racksynth
