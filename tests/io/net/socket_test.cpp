#include <poll.h>

#include <future>
#include <system_error>

#include "io/net/status_socket.hpp"
#include "io/net/udp_socket.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

bool becomes_readable(int descriptor) {
  pollfd waiting{descriptor, POLLIN, 0};
  return poll(&waiting, 1, 60000) == 1;
}

}  // namespace

TEST_CASE("a packet arrives with its sender, and an empty socket does not wait") {
  const UdpSocket server({IpAddress::loopback()});
  const UdpSocket client({IpAddress::loopback()});
  std::array<char, 64> buffer{};
  CHECK_FALSE(server.receive(buffer));
  REQUIRE(client.send(server.local(), "hello"));
  REQUIRE(becomes_readable(server.descriptor()));
  const UdpSocket::Packet packet = server.receive(buffer).value();
  CHECK(packet.bytes == "hello");
  CHECK(packet.from == client.local());
}

TEST_CASE("a port that is taken is not shared") {
  const UdpSocket first({IpAddress::loopback()});
  CHECK_THROWS_AS(UdpSocket(first.local()), std::system_error);
}

TEST_CASE("the status socket answers for its OSC port, and goes with its owner") {
  const UdpSocket osc({IpAddress::loopback()});
  const int port = osc.local().port;
  {
    const StatusSocket status(port);
    auto answer = std::async(std::launch::async,
                             [&] { return ask_status_socket(port, std::chrono::seconds(60)); });
    REQUIRE(becomes_readable(status.descriptor()));
    status.answer([] { return std::string(20000, 'x'); });
    CHECK(answer.get() == std::string(20000, 'x'));
  }
  CHECK_FALSE(ask_status_socket(port, std::chrono::seconds(60)));
}

}  // namespace racksynth::test
