// A UDP socket that never blocks. One thread may receive while others send.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "io/file_descriptor.hpp"
#include "io/net/address.hpp"

namespace racksynth {

class UdpSocket {
 public:
  struct Packet {
    Endpoint from;
    std::string_view bytes;                         ///< In the caller's buffer.
    std::chrono::steady_clock::time_point arrival;  ///< At the kernel, however late it is read.
  };

  /// Binds `local`, even if no interface has that address yet. Port 0 is any free one, and "::"
  /// takes IPv4 too. Throws std::system_error.
  explicit UdpSocket(const Endpoint& local);
  /// One with any address and port, of the family that reaches `peer`.
  static UdpSocket for_reaching(const IpAddress& peer);

  [[nodiscard]] int descriptor() const { return socket_.number(); }
  [[nodiscard]] const Endpoint& local() const { return local_; }

  /// Nothing if no packet is waiting.
  std::optional<Packet> receive(std::span<char> buffer) const;
  /// How many the kernel has thrown away so far, for want of room. It wraps.
  [[nodiscard]] std::uint32_t lost_packets() const;
  /// False if the packet could not be sent at once.
  [[nodiscard]] bool send(const Endpoint& to, std::string_view bytes) const;
  /// Whether half of the send buffer is taken by packets that have not left. Those for a host that
  /// is switched off stay for seconds, while the kernel asks around for it.
  [[nodiscard]] bool congested() const;

 private:
  int family_;
  FileDescriptor socket_;
  Endpoint local_;
  int send_buffer_bytes_ = 0;
};

}  // namespace racksynth
