// The daemon's host and one other, each a network namespace, joined by a virtual cable.
#include <fcntl.h>
#include <poll.h>
#include <sched.h>

#include <future>

#include "e2e/daemon/daemon_support.hpp"
#include "io/net/udp_socket.hpp"

namespace racksynth::test {
namespace {

/// The daemon is 192.0.2.1. The other host is its neighbour 192.0.2.2, and the router to
/// 198.51.100.2, which it poses as too.
class OtherHost {
 public:
  OtherHost() {
    REQUIRE(eventually([&] { return !holder_.output().empty(); }));
    const std::string pid = std::to_string(holder_.pid());
    must_run({"sh", "-ec", R"(
      ip link add near type veth peer name far netns "$0"
      ip address add 192.0.2.1/24 dev near
      ip link set near up
      ip route add 198.51.100.0/24 via 192.0.2.2
      nsenter -t "$0" -n ip address add 192.0.2.2/24 dev far
      nsenter -t "$0" -n ip address add 198.51.100.2/24 dev far
      nsenter -t "$0" -n ip link set far up)",
              pid});
  }

  [[nodiscard]] UdpSocket socket_at(const char* address) const {
    return std::async(std::launch::async,
                      [&] {
                        const std::string name =
                            "/proc/" + std::to_string(holder_.pid()) + "/ns/net";
                        const FileDescriptor space(open(name.c_str(), O_RDONLY | O_CLOEXEC));
                        if (setns(space.number(), CLONE_NEWNET) != 0)
                          throw std::runtime_error("setns");
                        return UdpSocket({IpAddress::parse(address).value()});
                      })
        .get();
  }

 private:
  Process holder_{{"unshare", "-n", "sh", "-c", "echo ready; exec sleep 300"}};
};

void send_across(const UdpSocket& from, const RunningDaemon& daemon, const OscMessage& message) {
  const auto to = Endpoint::parse("192.0.2.1:" + std::to_string(daemon.osc_port())).value();
  CHECK(from.send(to, encode_osc(message)));
}

/// Takes all that has come.
bool is_answered(const UdpSocket& socket, std::chrono::milliseconds limit) {
  pollfd waiting{socket.descriptor(), POLLIN, 0};
  const bool answered = poll(&waiting, 1, static_cast<int>(limit.count())) > 0;
  std::vector<char> buffer(max_osc_packet_bytes);
  while (socket.receive(buffer)) {
  }
  return answered;
}

bool gets_in(const UdpSocket& from, const RunningDaemon& daemon) {
  return eventually([&] {
    send_across(from, daemon, {"/tempo"});
    return is_answered(from, 100ms);
  });
}

bool is_shut_out(const UdpSocket& from, RunningDaemon& daemon) {
  is_answered(from, 0ms);
  send_across(from, daemon, {"/tempo", {33}});
  send_across(from, daemon, {"/tempo"});
  return !is_answered(from, 200ms) && daemon.osc().number("/tempo") != 33;
}

}  // namespace

TEST_CASE("only this host gets in until the daemon is told to listen") {
  if (!in_own_namespaces()) return;
  const OtherHost other;
  const UdpSocket neighbour = other.socket_at("192.0.2.2");
  RunningDaemon daemon({.rig = sine_rig(1)});
  CHECK(is_shut_out(neighbour, daemon));
  daemon.write("rig.toml", sine_rig(1, "listen = '0.0.0.0'"));
  CHECK(gets_in(neighbour, daemon));
}

TEST_CASE("by default a network that comes up later gets in but one beyond a router does not") {
  if (!in_own_namespaces()) return;
  RunningDaemon daemon({.arguments = {"--listen", "0.0.0.0"}});
  const OtherHost other;
  CHECK(gets_in(other.socket_at("192.0.2.2"), daemon));
  CHECK(is_shut_out(other.socket_at("198.51.100.2"), daemon));
  CHECK(daemon.logs("ignored OSC from 198.51.100.2"));
}

TEST_CASE("a host that a new allow list leaves out loses its notes and its feedback") {
  if (!in_own_namespaces()) return;
  const OtherHost other;
  const UdpSocket neighbour = other.socket_at("192.0.2.2");
  const UdpSocket distant = other.socket_at("198.51.100.2");
  const auto allowing = [](const std::string& network) {
    return sine_rig(1, "listen = '0.0.0.0'\nallow = ['127.0.0.1', '" + network + "']");
  };
  RunningDaemon daemon({.rig = allowing("198.51.100.0/24")});
  CHECK(gets_in(distant, daemon));
  CHECK(is_shut_out(neighbour, daemon));
  send_across(distant, daemon, {"/subscribe"});
  send_across(distant, daemon, {"/part/1/note", {60, 100}});
  REQUIRE(becomes(daemon, "/status/voices", 1));

  daemon.write("rig.toml", allowing("192.0.2.2"));
  CHECK(gets_in(neighbour, daemon));
  CHECK(becomes(daemon, "/status/voices", 0));
  is_answered(distant, 0ms);
  daemon.osc().send("/tempo", {80});
  CHECK_FALSE(is_answered(distant, 200ms));
  CHECK(is_shut_out(distant, daemon));
}

TEST_CASE("a rig that is broken at boot lets no other host in until it is mended") {
  if (!in_own_namespaces()) return;
  const OtherHost other;
  const UdpSocket neighbour = other.socket_at("192.0.2.2");
  RunningDaemon daemon({.rig = sine_rig(1), .arguments = {"--listen", "0.0.0.0"}});
  CHECK(gets_in(neighbour, daemon));
  daemon.stop(SIGTERM);
  daemon.write("rig.toml", sine_rig(1, "alow = ['127.0.0.1']"));
  daemon.start();
  CHECK(is_shut_out(neighbour, daemon));
  daemon.write("rig.toml", sine_rig(1));
  CHECK(gets_in(neighbour, daemon));
}

}  // namespace racksynth::test
