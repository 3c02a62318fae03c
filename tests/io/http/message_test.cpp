#include "io/http/message.hpp"

#include "io/http/rate_limit.hpp"
#include "support/catch.hpp"

namespace racksynth::http {
namespace {

TEST_CASE("A target splits into a decoded path and a query") {
  const Request request{.target = "/a%20b/%2e%2E/100%/%zz%4?VALUE?x"};
  CHECK(request.path() == "/a b/../100%/%zz%4");
  CHECK(request.query() == "VALUE?x");
  CHECK(Request{.target = "/%41"}.path() == "/A");
  CHECK(Request{.target = "/"}.query().empty());
}

TEST_CASE("Headers ignore letter case, and a repeated one shows all its values") {
  const Request request{.headers = {{"host", "a"}, {"HOST", "b"}}};
  CHECK(request.header("Host") == "a, b");
  CHECK(!request.header("Origin"));
}

TEST_CASE("A cookie is found by its whole name") {
  const Request request{.headers = {{"Cookie", "keys=1; xkey=2; key=3"}}};
  CHECK(request.cookie("key") == "3");
  CHECK(!request.cookie("ke"));
}

TEST_CASE("Base 64 decodes with or without padding, and nothing else does") {
  CHECK(decode_base64("dXNlcjpww6Rzcw==") == "user:päss");
  CHECK(decode_base64("dXNlcjpww6Rzcw") == "user:päss");
  CHECK(!decode_base64("dXN lcg"));
}

TEST_CASE("A bucket gives its burst, then its rate, and repays an overdraft") {
  const Clock::time_point start = Clock::time_point() + std::chrono::hours(1);
  TokenBucket bucket({.per_second = 2, .burst = 3});
  bucket.charge(2, start);
  CHECK(bucket.ready(start));
  bucket.charge(1, start);
  CHECK(bucket.ready_at() == start + std::chrono::milliseconds(500));
  bucket.charge(10, start);
  CHECK(bucket.ready_at() == start + std::chrono::milliseconds(5500));
}

TEST_CASE("A client that keeps changing address ends up in one shared bucket") {
  const Clock::time_point now = Clock::time_point() + std::chrono::hours(1);
  PeerBuckets buckets({.per_second = 1, .burst = 1});
  std::size_t granted = 0;
  for (std::uint8_t last = 0; last < 255; ++last) {
    TokenBucket& bucket = buckets.of(IpAddress{{0xfd, last}}, now);
    if (!bucket.ready(now)) continue;
    bucket.charge(1, now);
    ++granted;
  }
  CHECK(granted == PeerBuckets::max_peers + 1);
}

}  // namespace
}  // namespace racksynth::http
