// One client's session with the daemon, as an owner: ending it releases the client's notes.
// For one thread, the server's.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "control/daemon/remote_control.hpp"
#include "io/http/server.hpp"

namespace racksynth::web {

class RemoteSession {
 public:
  static_assert(http::Limits{}.sockets < RemoteControl::max_sessions);

  RemoteSession(RemoteControl& remote, http::Wake wake)
      : remote_(remote), wake_(std::move(wake)), id_(open()) {}
  RemoteSession(const RemoteSession&) = delete;
  RemoteSession& operator=(const RemoteSession&) = delete;
  ~RemoteSession() { remote_.close_session(id_); }

  void submit(std::string_view packet) { remote_.submit(id_, packet); }
  /// Queues every value.
  void subscribe() { submit(encode_osc({.address = "/subscribe"})); }
  Feedback pull() { return remote_.pull(id_, values_a_turn); }

  /// Releases the client's notes and pedals, and forgets what it has not pulled.
  void restart() { remote_.close_session(std::exchange(id_, open())); }

  /// Asks for a turn to speak.
  void wake() const { wake_(); }

 private:
  /// Bounds the time that the daemon's lock is held, and what waits for a slow client.
  static constexpr std::size_t values_a_turn = 1024;

  SessionId open() {
    const auto id = remote_.open_session(wake_);
    if (!id) throw std::runtime_error("the daemon has no session to spare");
    return *id;
  }

  RemoteControl& remote_;
  const http::Wake wake_;
  SessionId id_;
};

}  // namespace racksynth::web
