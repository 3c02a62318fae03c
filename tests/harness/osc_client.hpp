// Talks OSC to a port on loopback.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/osc/message.hpp"

namespace racksynth::test {

/// A UDP and TCP port on loopback that is free just now.
int free_port();

class OscClient {
 public:
  explicit OscClient(int port);
  OscClient(const OscClient&) = delete;
  OscClient& operator=(const OscClient&) = delete;
  ~OscClient();

  /// Where answers come to.
  [[nodiscard]] int local_port() const;

  /// `send("/part/1/note", {60, 0.5})`. Write strings as std::string.
  void send(const std::string& address, const std::vector<OscArgument>& arguments = {}) const;
  void send_packet(std::string_view bytes) const;

  /// The next message, from a bundle or not.
  std::optional<OscMessage> receive(std::chrono::milliseconds limit);
  /// The next message to `address`; others are dropped. Nothing if none comes in time.
  std::optional<OscMessage> await(const std::string& address,
                                  std::chrono::milliseconds limit = std::chrono::seconds(60));

  /// Drops what has come so far, then asks until it is answered. Throws if it never is.
  OscMessage query(const std::string& address);
  double number(const std::string& address);
  std::string text(const std::string& address);

 private:
  int socket_;
  std::vector<TimedOscMessage> unread_;
};

}  // namespace racksynth::test
