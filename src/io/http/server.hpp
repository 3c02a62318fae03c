// An HTTP and WebSocket server on one thread of its own, which makes every call to the Site and its
// Conversations. It never waits for a client, and it opens no file.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "io/http/message.hpp"
#include "io/http/rate_limit.hpp"
#include "io/net/address.hpp"

namespace racksynth::http {

struct Limits {
  std::uint32_t header_bytes = 8192;
  std::size_t body_bytes = 1024;
  /// For a request to arrive, and again for its response to be taken.
  std::chrono::milliseconds exchange_time{15000};
  /// One more closes the longest-waiting connection of the peer that has the most.
  std::size_t connections = 64;
  /// For each peer. Every full `request_unit_bytes` of a response counts as another request.
  Rate requests{.per_second = 500, .burst = 1000};
  std::size_t request_unit_bytes = 16384;
  /// Past this, the response that has waited longest for its client is abandoned.
  std::size_t unsent_bytes = std::size_t{8} << 20U;

  std::size_t sockets = 24;
  std::size_t message_bytes = 65536;
  /// For each WebSocket, which is then read more slowly; nothing is dropped. Every full
  /// `message_unit_bytes` of a message counts as another message.
  Rate messages{.per_second = 20000, .burst = 2000};
  std::size_t message_unit_bytes = 64;
  /// Between two turns to speak, so that a flood of changes is coalesced.
  std::chrono::milliseconds rest{10};

  std::chrono::milliseconds heartbeat{1000};
  std::chrono::milliseconds lapse_after{4000};
  std::chrono::milliseconds drop_after{20000};

  std::chrono::milliseconds listen_retry{2000};
};

struct Frame {
  bool binary = false;
  std::string bytes;
};

/// What is said on one WebSocket. It is destroyed as soon as the socket closes.
class Conversation {
 public:
  virtual ~Conversation() = default;

  virtual void hear(std::string_view message, bool binary) = 0;
  /// Adds what there is to send, and returns when to be asked again if nothing wakes it sooner.
  /// It is asked only once all earlier frames are written, so a slow client gets fewer and fresher.
  virtual Clock::time_point speak(std::vector<Frame>& frames, Clock::time_point now) = 0;
  /// The client has been silent for Limits::lapse_after. It may yet come back.
  virtual void lapse() = 0;
  /// True if only its messages show that the client is alive; otherwise an answer to a ping does.
  [[nodiscard]] virtual bool has_own_heartbeat() const = 0;
};

/// Asks for a turn to speak. Any thread may call it, until its Conversation is destroyed.
using Wake = std::function<void()>;

/// A WebSocket accepted, or the refusal.
using Upgrade = std::variant<std::unique_ptr<Conversation>, Response>;

class Site {
 public:
  virtual ~Site() = default;

  /// The port is open. If that happens at once, the call is made by the Server's constructor.
  virtual void listening(std::uint16_t port) = 0;
  /// Asked before a byte is read.
  [[nodiscard]] virtual bool admits(const IpAddress& peer) const = 0;
  virtual Response respond(const Request& request) = 0;
  virtual Upgrade upgrade(const Request& request, Wake wake) = 0;
};

class Server {
 public:
  /// If the port cannot be opened, says so in the log and keeps trying. Port 0 picks a free one.
  Server(const Endpoint& endpoint, Site& site, const Limits& limits = {});
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace racksynth::http
