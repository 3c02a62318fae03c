// IPv4 and IPv6 addresses as plain values. Nothing here touches the network.
#pragma once

#include <sys/socket.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace racksynth {

struct IpAddress {
  /// IPv4 is held as ::ffff:a.b.c.d, so a peer is the same whichever kind of socket it reached.
  std::array<std::uint8_t, 16> bytes{};

  /// "192.168.1.5", "fe80::1", "[::1]" or "localhost". No other name is looked up.
  static std::optional<IpAddress> parse(std::string_view text);
  static IpAddress loopback();

  [[nodiscard]] bool is_v4() const;
  [[nodiscard]] bool is_loopback() const;
  /// 0.0.0.0 or ::, which stand for every interface.
  [[nodiscard]] bool is_any() const;
  [[nodiscard]] std::string text() const;

  bool operator==(const IpAddress&) const = default;
};

struct Endpoint {
  IpAddress address;
  std::uint16_t port = 0;
  std::uint32_t scope = 0;  ///< The interface of a link-local IPv6 address.

  /// "192.168.1.5:9001" or "[fe80::1]:9001".
  static std::optional<Endpoint> parse(std::string_view text);
  /// Nothing for a family other than AF_INET and AF_INET6.
  static std::optional<Endpoint> from_socket(const sockaddr& socket_address);

  /// Fills `storage` for a socket of `family`, and returns its length.
  socklen_t to_socket(int family, sockaddr_storage& storage) const;
  [[nodiscard]] std::string text() const;

  bool operator==(const Endpoint&) const = default;
};

struct IpNetwork {
  IpAddress base;
  int prefix_bits = 128;  ///< Of all 128, for IPv4 too.

  /// "192.168.1.0/24", "fd00::/8", or one address.
  static std::optional<IpNetwork> parse(std::string_view text);

  /// An IPv6 network never holds an IPv4 address, not even ::/0.
  [[nodiscard]] bool contains(const IpAddress& address) const;
  [[nodiscard]] std::string text() const;

  bool operator==(const IpNetwork&) const = default;
};

}  // namespace racksynth
