#include "io/net/allow_list.hpp"

#include <ifaddrs.h>
#include <net/if.h>

#include <algorithm>
#include <bit>
#include <memory>

namespace racksynth {
namespace {

/// Interfaces are listed again when a question finds the list older than this. A Pi often joins
/// its network after the daemon has started, and this way an idle daemon watches nothing.
constexpr std::chrono::milliseconds interface_list_lifetime{500};

}  // namespace

std::vector<IpNetwork> interface_networks() {
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0) return {};
  const std::unique_ptr<ifaddrs, decltype(&freeifaddrs)> owner(first, freeifaddrs);
  std::vector<IpNetwork> networks;
  for (const ifaddrs* entry = first; entry != nullptr; entry = entry->ifa_next) {
    if (entry->ifa_addr == nullptr || entry->ifa_netmask == nullptr) continue;
    if ((entry->ifa_flags & IFF_UP) == 0) continue;
    const auto own = Endpoint::from_socket(*entry->ifa_addr);
    const auto mask = Endpoint::from_socket(*entry->ifa_netmask);
    if (!own || !mask) continue;
    int host_bits = 0;
    for (std::size_t i = own->address.is_v4() ? 12 : 0; i < mask->address.bytes.size(); ++i) {
      host_bits += 8 - std::popcount(mask->address.bytes[i]);
    }
    networks.push_back({own->address, 128 - host_bits});
  }
  return networks;
}

bool is_own_address(const IpAddress& address) {
  if (address.is_loopback() || address.is_any()) return true;
  const std::vector<IpNetwork> networks = interface_networks();
  return std::any_of(networks.begin(), networks.end(),
                     [&](const IpNetwork& network) { return network.base == address; });
}

AllowList::AllowList(std::optional<std::vector<IpNetwork>> networks)
    : follows_interfaces_(!networks),
      networks_(std::move(networks).value_or(std::vector<IpNetwork>())) {}

bool AllowList::allows(const IpAddress& peer) const {
  if (follows_interfaces_ && peer.is_loopback()) return true;
  const std::lock_guard lock(mutex_);
  if (follows_interfaces_) {
    const auto now = std::chrono::steady_clock::now();
    if (!scanned_ || now - *scanned_ > interface_list_lifetime) {
      networks_ = interface_networks();
      scanned_ = now;
    }
  }
  return std::any_of(networks_.begin(), networks_.end(),
                     [&](const IpNetwork& network) { return network.contains(peer); });
}

std::string AllowList::text() const {
  if (follows_interfaces_) return "this host and the networks it is directly on";
  std::string list;
  for (const IpNetwork& network : networks_) list += (list.empty() ? "" : ", ") + network.text();
  return list.empty() ? "nobody" : list;
}

}  // namespace racksynth
