// One HTTP connection: requests and responses in turn, each within a deadline.
// Part of server.cpp, and used on the server's thread only.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "io/http/beast.hpp"
#include "io/http/server.hpp"

namespace racksynth::http {

/// Kept alive by its pending operations, which close() cancels.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  /// Must end by calling send() or hand_over() on the connection.
  using Handler = std::function<void(Connection&, const WireRequest&)>;

  Connection(TcpSocket socket, const IpAddress& peer, const Limits& limits, Handler handler)
      : socket_(std::move(socket)),
        peer_(peer),
        limits_(limits),
        handler_(std::move(handler)),
        deadline_(socket_.get_executor()) {}

  void read() {
    set_deadline(limits_.exchange_time);
    keep_alive_ = false;
    head_only_ = false;
    parser_.emplace();
    parser_->header_limit(limits_.header_bytes);
    parser_->body_limit(limits_.body_bytes);
    beast::http::async_read(
        socket_, inbox_, *parser_,
        [self = shared_from_this()](ErrorCode error, std::size_t) { self->received(error); });
  }

  void send(Response response) {
    wire_.result(static_cast<unsigned>(response.status));
    for (const auto& [name, value] : response.headers) wire_.insert(name, value);
    wire_.keep_alive(keep_alive_);
    if (response.status != 204 && response.status != 304) {
      wire_.content_length(response.body.size());
      if (!head_only_) wire_.body() = std::move(response.body);
    }
    set_deadline(limits_.exchange_time);
    beast::http::async_write(
        socket_, wire_, [self = shared_from_this()](ErrorCode error, auto) { self->sent(error); });
  }

  /// Gives up the socket, for a WebSocket.
  TcpSocket hand_over() {
    deadline_.cancel();
    return std::move(socket_);
  }

  void close() {
    ErrorCode ignored;
    socket_.close(ignored);
    deadline_.cancel();
  }

  [[nodiscard]] bool is_open() const { return socket_.is_open(); }
  [[nodiscard]] const IpAddress& peer() const { return peer_; }
  [[nodiscard]] Clock::time_point waiting_since() const { return waiting_since_; }
  [[nodiscard]] std::size_t unsent_bytes() const { return wire_.body().size(); }

 private:
  void set_deadline(Clock::duration time) {
    waiting_since_ = Clock::now();
    deadline_.expires_at(waiting_since_ + time);
    deadline_.async_wait([weak = weak_from_this()](ErrorCode error) {
      const auto self = weak.lock();
      if (!error && self && self->deadline_.expiry() <= Clock::now()) self->close();
    });
  }

  void received(ErrorCode error) {
    using Fault = beast::http::error;
    if (!is_open()) return;
    if (!error) {
      keep_alive_ = parser_->get().keep_alive() && parser_->get().version() >= 11;
      head_only_ = parser_->get().method() == beast::http::verb::head;
      handler_(*this, parser_->get());
    } else if (error == Fault::header_limit) {
      send(text_response(431, "The request's header is too large."));
    } else if (error == Fault::body_limit || error == Fault::buffer_overflow) {
      send(text_response(413, "The request is too large."));
    } else if (error != Fault::end_of_stream &&
               error.category() == make_error_code(Fault::bad_method).category()) {
      send(text_response(400, "Malformed request: " + error.message() + "."));
    } else {
      close();
    }
  }

  void sent(ErrorCode error) {
    std::exchange(wire_, {});  // Assigning would keep the body's memory.
    if (error || !is_open()) {
      close();
    } else if (keep_alive_) {
      read();
    } else {
      socket_.shutdown(Tcp::socket::shutdown_send, error);
      set_deadline(std::chrono::seconds(1));
      discard_input();
    }
  }

  /// Closing with input unread resets the connection, and the client may lose the response.
  void discard_input() {
    inbox_.clear();
    socket_.async_read_some(inbox_.prepare(inbox_.max_size()),
                            [self = shared_from_this()](ErrorCode error, std::size_t) {
                              if (!error) self->discard_input();
                            });
  }

  TcpSocket socket_;
  const IpAddress peer_;
  const Limits& limits_;
  const Handler handler_;
  Timer deadline_;
  Clock::time_point waiting_since_;

  beast::flat_buffer inbox_{2 * std::size_t{limits_.header_bytes}};
  std::optional<beast::http::request_parser<beast::http::string_body>> parser_;
  WireResponse wire_;
  bool keep_alive_ = false;
  bool head_only_ = false;
};

}  // namespace racksynth::http
