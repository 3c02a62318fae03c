#include "io/http/server.hpp"

#include <pthread.h>

#include <algorithm>
#include <cstring>
#include <thread>

#include "io/http/beast.hpp"
#include "io/http/connection.hpp"
#include "io/http/web_socket.hpp"
#include "io/log.hpp"

namespace racksynth::http {
namespace {

Request plain_request(const WireRequest& wire, const IpAddress& peer) {
  Request request{.peer = peer,
                  .method = std::string(wire.method_string()),
                  .target = std::string(wire.target()),
                  .body = wire.body()};
  for (const auto& field : wire) {
    request.headers.emplace_back(std::string(field.name_string()), std::string(field.value()));
  }
  return request;
}

Response retry_later(int status, std::string_view reason) {
  Response response = text_response(status, reason);
  response.headers.emplace_back("Retry-After", "1");
  return response;
}

Tcp::endpoint tcp_endpoint(const Endpoint& endpoint) {
  sockaddr_storage storage{};
  const socklen_t length =
      endpoint.to_socket(endpoint.address.is_v4() ? AF_INET : AF_INET6, storage);
  Tcp::endpoint converted;
  std::memcpy(converted.data(), &storage, length);
  return converted;
}

/// Those of `all` that are still open. The others are forgotten.
template <class Link>
std::vector<std::shared_ptr<Link>> still_open(std::vector<std::weak_ptr<Link>>& all) {
  std::vector<std::shared_ptr<Link>> open;
  for (const auto& weak : all) {
    if (auto link = weak.lock(); link && link->is_open()) open.push_back(std::move(link));
  }
  all.assign(open.begin(), open.end());
  return open;
}

}  // namespace

class Server::Listener {
 public:
  Listener(const Endpoint& endpoint, Site& site, const Limits& limits)
      : endpoint_(endpoint), site_(site), limits_(limits), request_budgets_(limits.requests) {
    listen();
    thread_ = std::thread([this] { run(); });
  }
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;

  /// With everything closed the thread runs out of work and ends.
  ~Listener() {
    asio::post(io_, [this] { close_all(); });
    thread_.join();
  }

 private:
  void run() {
    pthread_setname_np(pthread_self(), "http");
    while (!io_.stopped()) {
      try {
        io_.run();
      } catch (const std::exception& failure) {
        log::warning("an HTTP request failed: {}", failure.what());
      }
    }
  }

  void close_all() {
    closing_ = true;
    ErrorCode ignored;
    acceptor_.close(ignored);
    retry_timer_.cancel();
    for (const auto& connection : still_open(connections_)) connection->close();
    for (const auto& socket : still_open(sockets_)) socket->close();
  }

  void retry(void (Listener::*step)()) {
    retry_timer_.expires_after(limits_.listen_retry);
    retry_timer_.async_wait([this, step](ErrorCode) {
      if (!closing_) std::invoke(step, *this);
    });
  }

  void listen() {
    try {
      const Tcp::endpoint address = tcp_endpoint(endpoint_);
      Acceptor acceptor(io_.get_executor(), address.protocol());
      acceptor.set_option(asio::socket_base::reuse_address(true));
      if (address.address().is_v6()) acceptor.set_option(asio::ip::v6_only(false));
      acceptor.bind(address);
      acceptor.listen();
      acceptor_ = std::move(acceptor);
    } catch (const boost::system::system_error& failure) {
      if (!std::exchange(warned_, true)) {
        log::warning("cannot open HTTP on {}: {}; playing on without the panel until that changes",
                     endpoint_.text(), failure.code().message());
      }
      retry(&Listener::listen);
      return;
    }
    accept();
    site_.listening(acceptor_.local_endpoint().port());
  }

  void accept() {
    acceptor_.async_accept(arriving_from_, [this](ErrorCode error, TcpSocket socket) {
      if (closing_) return;
      if (error) {  // Out of descriptors, most likely: trying again at once would spin.
        log::warning("cannot accept an HTTP connection: {}", error.message());
        retry(&Listener::accept);
        return;
      }
      const auto peer = Endpoint::from_socket(*arriving_from_.data());
      accept();
      if (peer && site_.admits(peer->address)) serve(std::move(socket), peer->address);
    });
  }

  void serve(TcpSocket socket, const IpAddress& peer) {
    make_room_for_connection();
    ErrorCode ignored;
    socket.set_option(Tcp::no_delay(true), ignored);
    const auto connection = std::make_shared<Connection>(
        std::move(socket), peer, limits_,
        [this](Connection& asking, const WireRequest& wire) { handle(asking, wire); });
    connections_.push_back(connection);
    connection->read();
  }

  /// Refusing the newcomer instead would let one peer's idle connections lock everyone out.
  void make_room_for_connection() {
    const auto open = still_open(connections_);
    if (open.size() < limits_.connections) return;
    const auto claim = [&](const auto& connection) {
      const auto of_peer = std::count_if(open.begin(), open.end(), [&](const auto& other) {
        return other->peer() == connection->peer();
      });
      return std::pair(-of_peer, connection->waiting_since());
    };
    const auto weakest =
        std::min_element(open.begin(), open.end(),
                         [&](const auto& a, const auto& b) { return claim(a) < claim(b); });
    (*weakest)->close();
  }

  void make_room_for_response(std::size_t bytes) {
    auto open = still_open(connections_);
    std::sort(open.begin(), open.end(),
              [](const auto& a, const auto& b) { return a->waiting_since() > b->waiting_since(); });
    for (const auto& connection : open) {
      if (connection->unsent_bytes() == 0) continue;
      bytes += connection->unsent_bytes();
      if (bytes > limits_.unsent_bytes) connection->close();
    }
  }

  void handle(Connection& connection, const WireRequest& wire) {
    const auto now = Clock::now();
    TokenBucket& budget = request_budgets_.of(connection.peer(), now);
    if (!budget.ready(now)) {
      connection.send(retry_later(429, "Too many requests."));
      return;
    }
    budget.charge(1, now);
    const Request request = plain_request(wire, connection.peer());
    if (beast::websocket::is_upgrade(wire)) {
      upgrade(connection, wire, request);
      return;
    }
    Response response = site_.respond(request);
    const std::size_t extra_units = response.body.size() / limits_.request_unit_bytes;
    budget.charge(static_cast<double>(extra_units), now);
    if (extra_units > 0) make_room_for_response(response.body.size());
    connection.send(std::move(response));
  }

  void upgrade(Connection& connection, const WireRequest& wire, const Request& request) {
    if (still_open(sockets_).size() >= limits_.sockets) {
      log::warning("refused a WebSocket from {}: {} are open already", request.peer.text(),
                   limits_.sockets);
      connection.send(retry_later(503, "Too many WebSockets are open."));
      return;
    }
    const auto socket = std::make_shared<WebSocket>(io_.get_executor(), limits_);
    Upgrade answer = site_.upgrade(request, socket->waker());
    if (auto* refusal = std::get_if<Response>(&answer)) {
      connection.send(std::move(*refusal));
      return;
    }
    sockets_.push_back(socket);
    socket->start(connection.hand_over(), wire,
                  std::get<std::unique_ptr<Conversation>>(std::move(answer)));
  }

  using Acceptor = asio::basic_socket_acceptor<Tcp, Executor>;

  const Endpoint endpoint_;
  Site& site_;
  const Limits limits_;
  PeerBuckets request_budgets_;

  asio::io_context io_{1};
  Acceptor acceptor_{io_.get_executor()};
  Timer retry_timer_{io_.get_executor()};
  Tcp::endpoint arriving_from_;
  std::vector<std::weak_ptr<Connection>> connections_;
  std::vector<std::weak_ptr<WebSocket>> sockets_;
  bool warned_ = false;
  bool closing_ = false;
  std::thread thread_;
};

Server::Server(const Endpoint& endpoint, Site& site, const Limits& limits)
    : listener_(std::make_unique<Listener>(endpoint, site, limits)) {}

Server::~Server() = default;

}  // namespace racksynth::http
