#include "io/net/udp_socket.hpp"

#include <linux/sock_diag.h>
#include <linux/sockios.h>
#include <netinet/in.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

namespace racksynth {
namespace {

/// Asked for, so that a burst outlasts a moment in which the reader is not scheduled. The kernel
/// gives no more than net.core.rmem_max and wmem_max, except to a privileged process.
constexpr int udp_buffer_bytes = 2 << 20;

void set_socket_option(int socket, int level, int option, int value) {
  setsockopt(socket, level, option, &value, sizeof value);
}

/// The kernel stamps by the wall clock, which can be set at any moment: hence the bounds.
std::chrono::steady_clock::time_point last_arrival(int socket) {
  using std::chrono::nanoseconds;
  timespec stamp{};
  const bool known = ioctl(socket, SIOCGSTAMPNS, &stamp) == 0;
  const nanoseconds age = std::chrono::system_clock::now().time_since_epoch() -
                          std::chrono::seconds(stamp.tv_sec) - nanoseconds(stamp.tv_nsec);
  const nanoseconds oldest = std::chrono::seconds(known ? 1 : 0);
  return std::chrono::steady_clock::now() - std::clamp(age, nanoseconds(0), oldest);
}

}  // namespace

UdpSocket::UdpSocket(const Endpoint& local)
    : family_(local.address.is_v4() ? AF_INET : AF_INET6),
      socket_(socket(family_, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)),
      local_(local) {
  if (!socket_.is_open()) throw std::system_error(errno, std::generic_category());
  if (family_ == AF_INET6) set_socket_option(descriptor(), IPPROTO_IPV6, IPV6_V6ONLY, 0);
  set_socket_option(descriptor(), IPPROTO_IP, IP_FREEBIND, 1);
  set_socket_option(descriptor(), SOL_SOCKET, SO_RCVBUF, udp_buffer_bytes);
  set_socket_option(descriptor(), SOL_SOCKET, SO_RCVBUFFORCE, udp_buffer_bytes);
  set_socket_option(descriptor(), SOL_SOCKET, SO_SNDBUF, udp_buffer_bytes);
  socklen_t length = sizeof send_buffer_bytes_;
  getsockopt(descriptor(), SOL_SOCKET, SO_SNDBUF, &send_buffer_bytes_, &length);

  sockaddr_storage storage{};
  auto& address = reinterpret_cast<sockaddr&>(storage);
  length = local.to_socket(family_, storage);
  if (bind(descriptor(), &address, length) != 0 ||
      getsockname(descriptor(), &address, &length) != 0) {
    throw std::system_error(errno, std::generic_category());
  }
  local_ = Endpoint::from_socket(address).value_or(local);
  last_arrival(descriptor());  // The first time of asking turns the stamps on.
}

UdpSocket UdpSocket::for_reaching(const IpAddress& peer) {
  return UdpSocket({IpAddress::parse(peer.is_v4() ? "0.0.0.0" : "::").value()});
}

std::optional<UdpSocket::Packet> UdpSocket::receive(std::span<char> buffer) const {
  sockaddr_storage storage{};
  auto& address = reinterpret_cast<sockaddr&>(storage);
  socklen_t length = sizeof storage;
  const ssize_t size = recvfrom(descriptor(), buffer.data(), buffer.size(), 0, &address, &length);
  const std::optional<Endpoint> from = Endpoint::from_socket(address);
  if (size < 0 || !from) return std::nullopt;
  return Packet{*from, {buffer.data(), static_cast<std::size_t>(size)}, last_arrival(descriptor())};
}

std::uint32_t UdpSocket::lost_packets() const {
  std::array<std::uint32_t, SK_MEMINFO_VARS> counters{};
  socklen_t length = sizeof counters;
  getsockopt(descriptor(), SOL_SOCKET, SO_MEMINFO, counters.data(), &length);
  return counters[SK_MEMINFO_DROPS];
}

bool UdpSocket::send(const Endpoint& to, std::string_view bytes) const {
  if (family_ == AF_INET && !to.address.is_v4()) return false;
  sockaddr_storage storage{};
  const socklen_t length = to.to_socket(family_, storage);
  return sendto(descriptor(), bytes.data(), bytes.size(), 0,
                reinterpret_cast<const sockaddr*>(&storage), length) >= 0;
}

bool UdpSocket::congested() const {
  int waiting_bytes = 0;
  return ioctl(descriptor(), SIOCOUTQ, &waiting_bytes) == 0 &&
         waiting_bytes > send_buffer_bytes_ / 2;
}

}  // namespace racksynth
