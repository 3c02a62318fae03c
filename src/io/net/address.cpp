#include "io/net/address.hpp"

#include <arpa/inet.h>
#include <netinet/in.h>

#include <algorithm>
#include <charconv>
#include <cstring>

#include "engine/input_error.hpp"

namespace racksynth {
namespace {

constexpr std::size_t v4_offset = 12;
constexpr int v4_offset_bits = 96;
constexpr IpAddress v4_any{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF, 0, 0, 0, 0}};
constexpr IpAddress v6_loopback{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1}};

std::optional<int> decimal_up_to(std::string_view text, int max) {
  int number = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, number);
  if (result.ec != std::errc() || result.ptr != end || number < 0 || number > max) return {};
  return number;
}

}  // namespace

std::optional<IpAddress> IpAddress::parse(std::string_view text) {
  if (same_ignoring_case(text, "localhost")) return loopback();
  if (text.find('\0') != std::string_view::npos) return std::nullopt;
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  const std::string terminated(text);
  IpAddress address = v4_any;
  if (inet_pton(AF_INET, terminated.c_str(), &address.bytes[v4_offset]) == 1) return address;
  if (inet_pton(AF_INET6, terminated.c_str(), address.bytes.data()) == 1) return address;
  return std::nullopt;
}

IpAddress IpAddress::loopback() {
  IpAddress address = v4_any;
  address.bytes[v4_offset] = 127;
  address.bytes.back() = 1;
  return address;
}

bool IpAddress::is_v4() const {
  return std::equal(bytes.begin(), bytes.begin() + v4_offset, v4_any.bytes.begin());
}

bool IpAddress::is_loopback() const {
  return is_v4() ? bytes[v4_offset] == 127 : *this == v6_loopback;
}

bool IpAddress::is_any() const { return *this == v4_any || *this == IpAddress{}; }

std::string IpAddress::text() const {
  std::array<char, INET6_ADDRSTRLEN> buffer{};
  inet_ntop(is_v4() ? AF_INET : AF_INET6, &bytes[is_v4() ? v4_offset : 0], buffer.data(),
            buffer.size());
  return buffer.data();
}

std::optional<Endpoint> Endpoint::parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const std::string_view host = text.substr(0, colon);
  // Without brackets, the last group of an IPv6 address would pass for a port.
  if (host.find(':') != std::string_view::npos && !host.starts_with('[')) return std::nullopt;
  const auto address = IpAddress::parse(host);
  const auto port = decimal_up_to(text.substr(colon + 1), UINT16_MAX);
  if (!address || !port || *port == 0) return std::nullopt;
  return Endpoint{*address, static_cast<std::uint16_t>(*port)};
}

std::optional<Endpoint> Endpoint::from_socket(const sockaddr& socket_address) {
  Endpoint endpoint{v4_any};
  if (socket_address.sa_family == AF_INET) {
    const auto& v4 = reinterpret_cast<const sockaddr_in&>(socket_address);
    std::memcpy(&endpoint.address.bytes[v4_offset], &v4.sin_addr, sizeof v4.sin_addr);
    endpoint.port = ntohs(v4.sin_port);
  } else if (socket_address.sa_family == AF_INET6) {
    const auto& v6 = reinterpret_cast<const sockaddr_in6&>(socket_address);
    std::memcpy(endpoint.address.bytes.data(), &v6.sin6_addr, sizeof v6.sin6_addr);
    endpoint.port = ntohs(v6.sin6_port);
    endpoint.scope = v6.sin6_scope_id;
  } else {
    return std::nullopt;
  }
  return endpoint;
}

socklen_t Endpoint::to_socket(int family, sockaddr_storage& storage) const {
  storage = {};
  if (family == AF_INET) {
    sockaddr_in v4{.sin_family = AF_INET, .sin_port = htons(port)};
    std::memcpy(&v4.sin_addr, &address.bytes[v4_offset], sizeof v4.sin_addr);
    std::memcpy(&storage, &v4, sizeof v4);
    return sizeof v4;
  }
  sockaddr_in6 v6{.sin6_family = AF_INET6, .sin6_port = htons(port), .sin6_scope_id = scope};
  std::memcpy(&v6.sin6_addr, address.bytes.data(), sizeof v6.sin6_addr);
  std::memcpy(&storage, &v6, sizeof v6);
  return sizeof v6;
}

std::string Endpoint::text() const {
  const std::string host = address.is_v4() ? address.text() : "[" + address.text() + "]";
  return host + ":" + std::to_string(port);
}

std::optional<IpNetwork> IpNetwork::parse(std::string_view text) {
  const std::size_t slash = text.find('/');
  const std::string_view host = text.substr(0, slash);
  const auto base = IpAddress::parse(host);
  if (!base) return std::nullopt;
  if (slash == std::string_view::npos) return IpNetwork{*base};
  const int skipped_bits = host.find(':') == std::string_view::npos ? v4_offset_bits : 0;
  const auto bits = decimal_up_to(text.substr(slash + 1), 128 - skipped_bits);
  if (!bits || (base->is_v4() && skipped_bits + *bits < v4_offset_bits)) return std::nullopt;
  return IpNetwork{*base, skipped_bits + *bits};
}

bool IpNetwork::contains(const IpAddress& address) const {
  if (address.is_v4() != base.is_v4()) return false;
  int bits = prefix_bits;
  for (std::size_t i = 0; i < base.bytes.size() && bits > 0; ++i, bits -= 8) {
    const unsigned mask = 0xFF00U >> static_cast<unsigned>(std::min(bits, 8));
    if (((address.bytes[i] ^ base.bytes[i]) & mask) != 0) return false;
  }
  return true;
}

std::string IpNetwork::text() const {
  return base.text() + "/" + std::to_string(prefix_bits - (base.is_v4() ? v4_offset_bits : 0));
}

}  // namespace racksynth
