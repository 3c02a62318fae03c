// One WebSocket: reading at a limited rate, writing at the client's pace, and the heartbeat.
// Part of server.cpp, and used on the server's thread only.
#pragma once

#include <exception>
#include <memory>
#include <utility>
#include <vector>

#include "io/http/beast.hpp"
#include "io/http/server.hpp"
#include "io/log.hpp"

namespace racksynth::http {

/// Kept alive by its pending operations, which close() cancels.
class WebSocket : public std::enable_shared_from_this<WebSocket> {
 public:
  WebSocket(const Executor& executor, const Limits& limits)
      : limits_(limits),
        stream_(executor),
        read_timer_(executor),
        turn_timer_(executor),
        heartbeat_timer_(executor),
        message_budget_(limits.messages) {}

  Wake waker() {
    return [executor = stream_.get_executor(), weak = weak_from_this()] {
      asio::post(executor, [weak] {
        if (const auto self = weak.lock()) self->schedule_turn(Clock::now());
      });
    };
  }

  void start(TcpSocket socket, const WireRequest& request,
             std::unique_ptr<Conversation> conversation) {
    conversation_ = std::move(conversation);
    stream_.next_layer() = std::move(socket);
    // What waits in the kernel can no longer be coalesced, so keep that little.
    ErrorCode ignored;
    stream_.next_layer().set_option(asio::socket_base::send_buffer_size(65536), ignored);
    stream_.read_message_max(limits_.message_bytes);
    stream_.auto_fragment(false);
    stream_.set_option(beast::websocket::stream_base::decorator(
        [](beast::websocket::response_type& response) { response.set("Server", "racksynth"); }));
    if (!conversation_->has_own_heartbeat()) {
      stream_.control_callback([this](auto /*kind*/, auto /*payload*/) { note_life(); });
    }
    note_life();
    await_heartbeat();
    stream_.async_accept(request, then(&WebSocket::accepted));
  }

  void close() {
    conversation_.reset();
    ErrorCode ignored;
    stream_.next_layer().close(ignored);
    read_timer_.cancel();
    turn_timer_.cancel();
    heartbeat_timer_.cancel();
  }

  [[nodiscard]] bool is_open() const { return conversation_ != nullptr; }

 private:
  /// Takes the next step unless the operation failed or the socket has closed. One type serves
  /// every operation, so that Beast's templates are instantiated once.
  struct Continuation {
    std::shared_ptr<WebSocket> self;
    void (WebSocket::*step)();

    void operator()(ErrorCode error, std::size_t /*bytes*/ = 0) const {
      if (error == asio::error::operation_aborted || !self->is_open()) return;
      try {
        std::invoke(error ? &WebSocket::close : step, *self);
      } catch (const std::exception& failure) {
        log::warning("closing a WebSocket: {}", failure.what());
        self->close();
      }
    }
  };

  Continuation then(void (WebSocket::*step)()) { return {shared_from_this(), step}; }

  void accepted() {
    accepted_ = true;
    read();
    take_turn();
  }

  void read() { stream_.async_read(inbox_, then(&WebSocket::received)); }

  void received() {
    note_life();
    const std::size_t extra_units = inbox_.size() / limits_.message_unit_bytes;
    message_budget_.charge(static_cast<double>(1 + extra_units), heard_at_);
    conversation_->hear({static_cast<const char*>(inbox_.data().data()), inbox_.size()},
                        stream_.got_binary());
    inbox_.clear();
    if (message_budget_.ready(heard_at_)) {
      read();
    } else {
      read_timer_.expires_at(message_budget_.ready_at());
      read_timer_.async_wait(then(&WebSocket::read));
    }
  }

  /// Only ever brings the next turn forward.
  void schedule_turn(Clock::time_point when) {
    when = std::max(when, rested_at_);
    if (!is_open() || when >= turn_at_) return;
    turn_at_ = when;
    if (accepted_ && outbox_.empty()) await_turn();
  }

  void await_turn() {
    turn_timer_.expires_at(turn_at_);
    turn_timer_.async_wait(then(&WebSocket::take_turn));
  }

  void take_turn() {
    if (!outbox_.empty()) return;  // A timer that had already expired when it was set again.
    const auto now = Clock::now();
    turn_at_ = conversation_->speak(outbox_, now);
    if (!outbox_.empty()) rested_at_ = now + limits_.rest;
    turn_at_ = std::max(turn_at_, rested_at_);
    written_ = 0;
    write();
  }

  void write() {
    if (written_ == outbox_.size()) {
      outbox_.clear();
      await_turn();
      return;
    }
    const Frame& frame = outbox_[written_++];
    stream_.binary(frame.binary);
    stream_.async_write(asio::buffer(frame.bytes), then(&WebSocket::write));
  }

  void note_life() {
    heard_at_ = Clock::now();
    lapsed_ = false;
  }

  void await_heartbeat() {
    heartbeat_timer_.expires_after(limits_.heartbeat);
    heartbeat_timer_.async_wait(then(&WebSocket::beat));
  }

  void beat() {
    const auto silence = Clock::now() - heard_at_;
    if (silence >= limits_.drop_after) {
      close();
      return;
    }
    if (silence >= limits_.lapse_after && !std::exchange(lapsed_, true)) conversation_->lapse();
    if (accepted_ && !conversation_->has_own_heartbeat() && !std::exchange(pinging_, true)) {
      stream_.async_ping({}, then(&WebSocket::pinged));
    }
    await_heartbeat();
  }

  void pinged() { pinging_ = false; }

  const Limits& limits_;
  beast::websocket::stream<TcpSocket, /*deflateSupported=*/false> stream_;
  std::unique_ptr<Conversation> conversation_;
  Timer read_timer_;
  Timer turn_timer_;
  Timer heartbeat_timer_;
  bool accepted_ = false;

  beast::flat_buffer inbox_;
  TokenBucket message_budget_;

  std::vector<Frame> outbox_;  ///< Empty unless a write is under way.
  std::size_t written_ = 0;
  Clock::time_point turn_at_;
  Clock::time_point rested_at_;

  Clock::time_point heard_at_;
  bool lapsed_ = false;
  bool pinging_ = false;
};

}  // namespace racksynth::http
