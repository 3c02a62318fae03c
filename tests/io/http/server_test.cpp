#include "io/http/server.hpp"

#include <atomic>
#include <list>
#include <thread>
#include <utility>

#include "io/http/raw_client.hpp"
#include "support/catch.hpp"

namespace racksynth::http {
namespace {

using namespace std::chrono_literals;
using test::RawClient;

constexpr std::size_t huge_body_bytes = std::size_t{12} << 20U;

bool comes_true(const auto& condition) {
  const auto deadline = Clock::now() + 30s;
  while (!condition() && Clock::now() < deadline) std::this_thread::sleep_for(1ms);
  return condition();
}

/// Echoes on a WebSocket; at /flood it talks without end, and at /own it has its own heartbeat.
struct EchoSite final : Site {
  struct Echo final : Conversation {
    Echo(EchoSite& owner, Wake waker, std::string target)
        : site(owner), wake(std::move(waker)), path(std::move(target)) {
      ++site.conversations;
    }
    Echo(const Echo&) = delete;
    Echo& operator=(const Echo&) = delete;
    ~Echo() override { --site.conversations; }

    void hear(std::string_view message, bool binary) override {
      if (message == "throw") throw std::runtime_error("as asked");
      heard.push_back({binary, std::string(message)});
      wake();
    }
    Clock::time_point speak(std::vector<Frame>& frames, Clock::time_point now) override {
      frames = std::exchange(heard, {});
      if (path != "/flood") return Clock::time_point::max();
      frames.push_back({true, std::string(100000, 'x')});
      ++site.flood_turns;
      return now;
    }
    void lapse() override { ++site.lapses; }
    [[nodiscard]] bool has_own_heartbeat() const override { return path == "/own"; }

    EchoSite& site;
    Wake wake;
    std::string path;
    std::vector<Frame> heard;
  };

  void listening(std::uint16_t opened) override { port = opened; }
  [[nodiscard]] bool admits(const IpAddress& peer) const override {
    return peer.text() != "127.0.0.66";
  }
  Response respond(const Request& request) override {
    if (request.target == "/throw") throw std::runtime_error("as asked");
    return {.body = request.target == "/huge" ? std::string(huge_body_bytes, 'x') : "hello"};
  }
  Upgrade upgrade(const Request& request, Wake wake) override {
    if (request.target == "/refused") return text_response(403, "No.");
    return std::make_unique<Echo>(*this, std::move(wake), request.target);
  }

  std::atomic<std::uint16_t> port = 0;
  std::atomic<int> conversations = 0;
  std::atomic<int> lapses = 0;
  std::atomic<int> flood_turns = 0;
};

struct EchoServer {
  explicit EchoServer(const Limits& limits = {}, std::uint16_t port = 0)
      : server({IpAddress::loopback(), port}, site, limits) {}

  EchoSite site;
  Server server;
};

TEST_CASE("One connection serves request after request, and HEAD gets no body") {
  const EchoServer echo;
  RawClient client(echo.site.port);
  CHECK(client.get("/a") == 200);
  client.send("HEAD /b HTTP/1.1\r\nConnection: close\r\n\r\n");
  CHECK_THAT(client.read_header(), ContainsSubstring("Content-Length: 5"));
  CHECK(client.bytes_until_closed() == 0);
}

TEST_CASE("A peer that the site does not admit is told nothing") {
  const EchoServer echo;
  CHECK(RawClient(echo.site.port, "127.0.0.66").get("/") == 0);
  CHECK(RawClient(echo.site.port, "127.0.0.67").get("/") == 200);
}

TEST_CASE("A malformed or oversized request is refused, and the server goes on") {
  const EchoServer echo;
  const auto status_of = [&](const std::string& request) {
    RawClient client(echo.site.port);
    client.send(request);
    return client.read_status();
  };
  CHECK(status_of("\x01\x02 nonsense\r\n\r\n") == 400);
  CHECK(status_of("GET /" + std::string(9000, 'a') + " HTTP/1.1\r\n\r\n") == 431);
  CHECK(status_of("POST / HTTP/1.1\r\nContent-Length: 9000000000\r\n\r\n") == 413);
  CHECK(status_of("POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nfffff\r\n") == 413);
  CHECK(status_of("GET /throw HTTP/1.1\r\n\r\n") == 0);
  CHECK(status_of("GET / HTTP/1.1\r\n\r\n") == 200);
}

TEST_CASE("A header is held to its limit however it is cut into lines and packets") {
  const EchoServer echo;
  RawClient client(echo.site.port);
  client.send("GET / HTTP/1.1\r\n");
  for (int line = 0; line < 400; ++line) {
    client.send("X-Filler: " + std::string(200, 'a') + "\r\n");
    std::this_thread::yield();
  }
  client.send("\r\n");
  CHECK(client.read_status() == 431);
}

TEST_CASE("A request that never ends is cut off") {
  const EchoServer echo({.exchange_time = 50ms});
  RawClient client(echo.site.port);
  client.send("GET / HT");
  CHECK(client.bytes_until_closed() == 0);
}

TEST_CASE("A peer that hoards connections loses its own, not another's") {
  const EchoServer echo({.connections = 4});
  RawClient polite(echo.site.port, "127.0.0.2");
  REQUIRE(polite.get("/") == 200);
  std::list<RawClient> hoard;
  for (int i = 0; i < 10; ++i) REQUIRE(hoard.emplace_back(echo.site.port).get("/") == 200);
  CHECK(hoard.front().bytes_until_closed() == 0);
  CHECK(polite.get("/") == 200);
}

TEST_CASE("Requests past the rate are refused for that peer alone") {
  const EchoServer echo({.requests = {.per_second = 0.01, .burst = 3}});
  RawClient client(echo.site.port);
  for (int i = 0; i < 3; ++i) CHECK(client.get("/") == 200);
  CHECK(client.get("/") == 429);
  CHECK(RawClient(echo.site.port, "127.0.0.2").get("/") == 200);
}

TEST_CASE("A large response that nobody reads gives way to the next") {
  const EchoServer echo;
  RawClient stalled(echo.site.port);
  stalled.send("GET /huge HTTP/1.1\r\n\r\n");
  REQUIRE(!stalled.read_header().empty());
  CHECK(RawClient(echo.site.port, "127.0.0.2").get("/huge") == 200);
  CHECK(stalled.bytes_until_closed() < huge_body_bytes);
}

TEST_CASE("A busy port is taken as soon as it is free") {
  auto first = std::make_unique<EchoServer>();
  const std::uint16_t port = first->site.port;
  const EchoServer second({.listen_retry = 10ms}, port);
  CHECK(second.site.port == 0);
  first.reset();
  REQUIRE(comes_true([&] { return second.site.port == port; }));
  CHECK(RawClient(port).get("/") == 200);
}

TEST_CASE("A conversation lasts exactly as long as its WebSocket") {
  const EchoServer echo;
  CHECK(RawClient(echo.site.port).open_web_socket("/refused") == 403);
  {
    RawClient client(echo.site.port);
    REQUIRE(client.open_web_socket() == 101);
    client.send_frame(RawClient::text_frame, "one");
    CHECK(client.read_text() == "one");
    CHECK(echo.site.conversations == 1);
  }
  CHECK(comes_true([&] { return echo.site.conversations == 0; }));
}

TEST_CASE("A conversation that throws loses its socket and no other") {
  const EchoServer echo;
  RawClient faulty(echo.site.port);
  RawClient sound(echo.site.port);
  REQUIRE(faulty.open_web_socket("/own") == 101);
  REQUIRE(sound.open_web_socket() == 101);
  faulty.send_frame(RawClient::text_frame, "throw");
  CHECK(faulty.bytes_until_closed() == 0);
  sound.send_frame(RawClient::text_frame, "still here");
  CHECK(sound.read_text() == "still here");
}

TEST_CASE("A frame past the limit is refused from its header, before its bytes arrive") {
  const EchoServer echo;
  RawClient client(echo.site.port);
  REQUIRE(client.open_web_socket("/own") == 101);
  client.send({"\x82\xff\0\0\0\0\x40\0\0\0\0\0\0\0", 14});  // It claims a gibibyte.
  const auto frame = client.read_frame();
  CHECK(frame.opcode == RawClient::close_frame);
  CHECK(frame.payload == "\x03\xf1");  // 1009: too big.
}

TEST_CASE("WebSockets past the limit are refused until one closes") {
  const EchoServer echo({.sockets = 1});
  {
    RawClient first(echo.site.port);
    REQUIRE(first.open_web_socket() == 101);
    CHECK(RawClient(echo.site.port).open_web_socket() == 503);
  }
  CHECK(comes_true([&] { return RawClient(echo.site.port).open_web_socket() == 101; }));
}

TEST_CASE("Messages past the rate are delayed, and none is lost") {
  const EchoServer echo({.messages = {.per_second = 500, .burst = 1}});
  RawClient client(echo.site.port);
  REQUIRE(client.open_web_socket() == 101);
  const auto start = Clock::now();
  for (int i = 0; i <= 50; ++i) client.send_frame(RawClient::text_frame, std::to_string(i));
  for (int i = 0; i <= 50; ++i) REQUIRE(client.read_text() == std::to_string(i));
  CHECK(Clock::now() - start >= 100ms);
}

TEST_CASE("A client that does not read is offered no more, and holds nobody up") {
  const EchoServer echo({.rest = 0ms});
  RawClient stalled(echo.site.port);
  RawClient lively(echo.site.port);
  REQUIRE(stalled.open_web_socket("/flood") == 101);
  REQUIRE(lively.open_web_socket() == 101);
  for (int i = 0; i < 200; ++i) {
    lively.send_frame(RawClient::text_frame, "ping");
    REQUIRE(lively.read_text() == "ping");
  }
  CHECK(echo.site.flood_turns <= 4);
}

TEST_CASE("A silent client lapses once, and is later dropped") {
  const EchoServer echo({.heartbeat = 10ms, .lapse_after = 20ms, .drop_after = 1s});
  RawClient client(echo.site.port);
  REQUIRE(client.open_web_socket() == 101);
  client.bytes_until_closed();
  CHECK(echo.site.lapses == 1);
}

TEST_CASE("Answering pings keeps a client alive, unless it has a heartbeat of its own") {
  const EchoServer echo({.heartbeat = 20ms, .lapse_after = 1500ms, .drop_after = 1500ms});
  RawClient plain(echo.site.port);
  RawClient frozen(echo.site.port);
  REQUIRE(plain.open_web_socket() == 101);
  REQUIRE(frozen.open_web_socket("/own") == 101);
  for (int beat = 0; beat < 100; ++beat) {
    REQUIRE(plain.read_frame().opcode == RawClient::ping_frame);
    plain.send_frame(RawClient::pong_frame);
    frozen.send_frame(RawClient::pong_frame);
  }
  CHECK(echo.site.conversations == 1);
}

TEST_CASE("Stopping the server ends its conversations") {
  EchoSite site;
  std::optional<Server> server(std::in_place, Endpoint{IpAddress::loopback()}, site);
  RawClient client(site.port);
  REQUIRE(client.open_web_socket("/flood") == 101);
  server.reset();
  CHECK(site.conversations == 0);
}

}  // namespace
}  // namespace racksynth::http
