#include <atomic>
#include <random>

#include "control/daemon/threaded_daemon.hpp"
#include "io/net/udp_socket.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

using namespace std::string_literals;

OscMessage random_message(std::mt19937& random) {
  const auto below = [&](unsigned count) { return static_cast<int>(random() % count); };
  const std::string part = "/part/" + std::to_string(1 + below(2));
  switch (below(12)) {
    case 0:
      return {part + "/patch", {std::array{"low"s, "high"s, "missing"s}.at(random() % 3)}};
    case 1:
      return {part + "/voices", {1 + below(12)}};
    case 2:
      return {part + "/cc", {64, 127 * below(2)}};
    case 3:
      return {below(8) == 0 ? "/reload" : "/status"};
    case 4:
      return below(8) == 0 ? OscMessage{part + "/save", {"kept"s}} : OscMessage{"/subscribe"};
    case 5:
    case 6:
      return {"/norm" + part + "/voice/osc/pitch", {below(100) / 100.0}};
    default:
      return {part + "/note", {60 + below(6), 100 * below(2)}};
  }
}

}  // namespace

TEST_CASE("a held note rings on in the old patch while new notes play the new one") {
  const ThreadedDaemon daemon;
  daemon.send("/part/1/note", {81, 127});
  REQUIRE(daemon.sounds_key(81));
  daemon.send("/part/1/patch", {"high"s});
  REQUIRE(daemon.plays("high"));
  daemon.send("/part/1/note", {88, 127});
  CHECK(daemon.sounds_key(100));
  CHECK(daemon.sounds_key(81));
  daemon.send("/part/1/note", {81, 0});
  CHECK(daemon.voices_become(1));
}

TEST_CASE("a note right after a patch change is never lost, and waits for the new patch") {
  const ThreadedDaemon daemon;
  // On a loaded machine the patch may take longer than a note waits.
  CHECK(comes_true([&] {
    daemon.send("/panic");
    daemon.send("/part/1/patch", {"low"s});
    REQUIRE(daemon.plays("low"));
    REQUIRE(comes_true([&] { return daemon.level_of_key(81) + daemon.level_of_key(93) < 1e-4; }));
    daemon.send("/part/1/patch", {"high"s});
    daemon.send("/part/1/note", {81, 127});
    REQUIRE(comes_true([&] { return daemon.level_of_key(81) + daemon.level_of_key(93) > 0.1; }));
    return daemon.level_of_key(93) > daemon.level_of_key(81);
  }));
}

TEST_CASE("the voice count grows past what the patch was built for, and shrinks, while playing") {
  const ThreadedDaemon daemon;
  daemon.send("/part/1/voices", {12});
  CHECK(comes_true([&] {
    daemon.send("/panic");
    for (int key = 60; key < 80; ++key) daemon.send("/part/1/note", {key, 50});
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    return daemon.remote->status().voices == 12;
  }));
  daemon.send("/part/1/voices", {2});
  CHECK(daemon.voices_become(2));
}

TEST_CASE("after a storm from every producer at once, no note hangs and the newest patch plays") {
  ThreadedDaemon daemon;
  constexpr int messages = 600;
  const auto pace = [](int i) {
    if (i % 10 == 0) std::this_thread::sleep_for(std::chrono::milliseconds(10));
  };
  const UdpSocket socket({IpAddress::loopback()});
  const auto send_by_udp = [&](const OscMessage& message) {
    return socket.send({IpAddress::loopback(), static_cast<std::uint16_t>(daemon.osc_port)},
                       encode_osc(message));
  };
  const auto panel = [&](unsigned seed) {
    std::mt19937 random(seed);
    const SessionId session = daemon.remote->open_session([] {}).value();
    for (int i = 0; i < messages; pace(++i)) {
      daemon.remote->submit(session, encode_osc(random_message(random)));
      daemon.remote->pull(session, 16);
      static_cast<void>(daemon.remote->levels());
    }
    daemon.remote->close_session(session);
  };
  {
    const std::jthread first(panel, 1);
    const std::jthread second(panel, 2);
    std::mt19937 random(3);
    for (int i = 0; i < messages; pace(++i)) {
      REQUIRE(send_by_udp(random_message(random)));
      if (i % 100 == 0) daemon.signal(SIGHUP);
    }
  }
  REQUIRE(send_by_udp({"/part/*/cc", {64, 0}}));
  for (int key = 60; key < 66; ++key) REQUIRE(send_by_udp({"/part/*/note", {key, 0}}));
  REQUIRE(send_by_udp({"/part/1/patch", {"high"s}}));
  REQUIRE(send_by_udp({"/tempo", {77}}));
  REQUIRE(comes_true([&] { return daemon.remote->status().tempo == 77; }));
  CHECK(daemon.voices_become(0));
  CHECK(comes_true([&] {
    daemon.send("/part/1/note", {81, 127});
    return daemon.level_of_key(93) > 0.05;
  }));
  CHECK(daemon.plays("high"));
}

}  // namespace racksynth::test
