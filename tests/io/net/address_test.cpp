#include "io/net/address.hpp"

#include "io/net/allow_list.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

IpAddress ip(const char* text) { return IpAddress::parse(text).value(); }

bool holds(const char* network, const char* address) {
  return IpNetwork::parse(network).value().contains(ip(address));
}

}  // namespace

TEST_CASE("addresses are read and written back, and no name but localhost is known") {
  CHECK(ip("192.0.2.5").text() == "192.0.2.5");
  CHECK(ip("[FD00::1]").text() == "fd00::1");
  CHECK(ip("::ffff:192.0.2.5") == ip("192.0.2.5"));
  CHECK(ip("LocalHost") == ip("127.0.0.1"));
  CHECK((ip("127.9.9.9").is_loopback() && ip("::1").is_loopback() && ip("::").is_any()));
  for (const char* text : {"", "example.org", "192.0.2", "192.0.2.256", "192.0.2.5 "}) {
    CHECK_FALSE(IpAddress::parse(text));
  }
}

TEST_CASE("an endpoint needs a port, and brackets around IPv6") {
  CHECK(Endpoint::parse("192.0.2.5:9001").value().port == 9001);
  CHECK(Endpoint::parse("[::1]:9001").value().text() == "[::1]:9001");
  for (const char* text : {"192.0.2.5", "192.0.2.5:0", "192.0.2.5:65536", "::1:9001", ":9001"}) {
    CHECK_FALSE(Endpoint::parse(text));
  }
}

TEST_CASE("a network holds the addresses that share its prefix, and only of its own family") {
  CHECK(holds("192.0.2.64/26", "192.0.2.127"));
  CHECK_FALSE(holds("192.0.2.64/26", "192.0.2.128"));
  CHECK_FALSE(holds("192.0.2.64/26", "192.0.2.63"));
  CHECK(holds("192.0.2.5", "192.0.2.5"));
  CHECK_FALSE(holds("192.0.2.5", "192.0.2.4"));
  CHECK(holds("0.0.0.0/0", "198.51.100.1"));
  CHECK_FALSE(holds("0.0.0.0/0", "fd00::1"));
  CHECK_FALSE(holds("::/0", "198.51.100.1"));
  CHECK(holds("fc00::/7", "fd12::1"));
  for (const char* text : {"192.0.2.0/33", "192.0.2.0/", "192.0.2.0/-1", "::/129", "/8"}) {
    CHECK_FALSE(IpNetwork::parse(text));
  }
}

TEST_CASE("an allow list means just what it says, and an empty one lets nobody in") {
  const AllowList given(std::vector{IpNetwork::parse("192.0.2.0/24").value()});
  CHECK(given.allows(ip("192.0.2.9")));
  CHECK_FALSE(given.allows(ip("127.0.0.1")));
  CHECK_FALSE(AllowList(std::vector<IpNetwork>()).allows(ip("127.0.0.1")));
  CHECK(AllowList().allows(ip("127.0.0.1")));
}

}  // namespace racksynth::test
