// A TCP client on loopback that says exactly what it is told to, in HTTP or WebSocket frames.
#pragma once

#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace racksynth::test {

class RawClient {
 public:
  static constexpr int text_frame = 1;
  static constexpr int close_frame = 8;
  static constexpr int ping_frame = 9;
  static constexpr int pong_frame = 10;

  struct Frame {
    int opcode = 0;
    std::string payload;
  };

  /// `from` is any address of 127.0.0.0/8, so that one test can be several peers.
  explicit RawClient(std::uint16_t port, const char* from = "127.0.0.1") {
    const int small_buffer = 16384;
    setsockopt(socket_, SOL_SOCKET, SO_RCVBUF, &small_buffer, sizeof small_buffer);
    const sockaddr_in local{AF_INET, 0, {inet_addr(from)}};
    const sockaddr_in server{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    if (bind(socket_, reinterpret_cast<const sockaddr*>(&local), sizeof local) != 0 ||
        connect(socket_, reinterpret_cast<const sockaddr*>(&server), sizeof server) != 0) {
      throw std::runtime_error("cannot connect");
    }
  }
  RawClient(const RawClient&) = delete;
  RawClient& operator=(const RawClient&) = delete;
  ~RawClient() { close(socket_); }

  void send(std::string_view bytes) const {
    ::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  }

  /// Up to and with the blank line; empty if the server hangs up first.
  std::string read_header() {
    while (inbox_.find("\r\n\r\n") == std::string::npos) {
      if (!fill()) return "";
    }
    return take(inbox_.find("\r\n\r\n") + 4).value_or("");
  }

  /// The status of the next response, whose body is skipped; 0 if there is none.
  int read_status() {
    const std::string header = read_header();
    const std::size_t length = header.find("Content-Length: ");
    if (length != std::string::npos && !take(std::stoul(header.substr(length + 16)))) return 0;
    return header.empty() ? 0 : std::stoi(header.substr(9));
  }

  int get(const std::string& target) {
    send("GET " + target + " HTTP/1.1\r\nHost: localhost\r\n\r\n");
    return read_status();
  }

  int open_web_socket(const std::string& target = "/") {
    send("GET " + target +
         " HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
         "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n");
    return read_status();
  }

  /// Under 126 bytes, with a mask of zeros.
  void send_frame(int opcode, const std::string& payload = "") const {
    const std::string header{
        static_cast<char>(0x80 + opcode), static_cast<char>(0x80 + payload.size()), 0, 0, 0, 0};
    send(header + payload);
  }

  /// Opcode 0 if the server hangs up first.
  Frame read_frame() {
    const auto header = take(2);
    if (!header) return {};
    std::size_t size = static_cast<std::uint8_t>((*header)[1]);
    if (size >= 126) {
      const std::string digits = take(size == 126 ? 2 : 8).value_or("");
      size = 0;
      for (const char digit : digits) size = size * 256 + static_cast<std::uint8_t>(digit);
    }
    return {static_cast<std::uint8_t>((*header)[0]) % 16, take(size).value_or("")};
  }

  std::string read_text() {
    Frame frame = read_frame();
    while (frame.opcode == ping_frame) frame = read_frame();
    return frame.payload;
  }

  /// Reads on until the server hangs up, and returns how much more it sent.
  std::size_t bytes_until_closed() {
    while (fill()) {
    }
    return inbox_.size();
  }

 private:
  bool fill() {
    pollfd waiting{socket_, POLLIN, 0};
    if (poll(&waiting, 1, 30000) != 1)
      throw std::runtime_error("the server neither spoke nor left");
    std::array<char, 16384> chunk{};
    const ssize_t size = recv(socket_, chunk.data(), chunk.size(), 0);
    if (size > 0) inbox_.append(chunk.data(), static_cast<std::size_t>(size));
    return size > 0;
  }

  std::optional<std::string> take(std::size_t size) {
    while (inbox_.size() < size) {
      if (!fill()) return std::nullopt;
    }
    std::string taken = inbox_.substr(0, size);
    inbox_.erase(0, size);
    return taken;
  }

  int socket_ = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  std::string inbox_;
};

}  // namespace racksynth::test
