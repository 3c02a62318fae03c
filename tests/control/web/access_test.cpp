#include "control/web/access.hpp"

#include "support/catch.hpp"

namespace racksynth::web {
namespace {

using namespace std::chrono_literals;

constexpr http::Clock::time_point noon = http::Clock::time_point() + 12h;

int status_or_ok(const std::optional<http::Response>& refusal) {
  return refusal ? refusal->status : 200;
}

/// The "name=value" of the cookie that a right password earns.
std::string login_cookie(Gate& gate) {
  const std::string cookie = gate.log_in({.body = "sesame"}, noon).headers.at(0).second;
  return cookie.substr(0, cookie.find(';'));
}

TEST_CASE("Addresses and known names pass as the host, and no other name does") {
  const Gate gate({"pi.local"}, "");
  const auto status_for = [&](const char* host) {
    return status_or_ok(gate.refuse_stranger({.headers = {{"Host", host}}}));
  };
  for (const char* host :
       {"192.168.1.5:9080", "192.168.1.5", "[::1]:9080", "[fe80::1]", "localhost:9080", "LOCALHOST",
        "PI.local:9080", "pi.local.:9080", "pi-2.local:9080"}) {
    CAPTURE(host);
    CHECK(status_for(host) == 200);
  }
  for (const char* host : {"evil.example:9080", "127.0.0.1.evil.example", "pi.local.evil.example",
                           "localhost.evil.example", "other.local", "pi-.local", "pi-2.example",
                           "pi.local:1; x", "9080", ""}) {
    CAPTURE(host);
    CHECK(status_for(host) == 403);
  }
}

TEST_CASE("Only a page of the same host and port passes as the origin") {
  const Gate gate({}, "");
  const auto status_for = [&](const char* origin) {
    return status_or_ok(
        gate.refuse_stranger({.headers = {{"Host", "10.0.0.2:9080"}, {"Origin", origin}}}));
  };
  CHECK(status_for("http://10.0.0.2:9080") == 200);
  for (const char* origin : {"http://10.0.0.2:8080", "http://10.0.0.2", "http://localhost:9080",
                             "http://10.0.0.2:9080.evil.example", "null", ""}) {
    CAPTURE(origin);
    CHECK(status_for(origin) == 403);
  }
  CHECK(status_or_ok(gate.refuse_stranger({.headers = {{"Origin", "http://"}}})) == 403);
}

TEST_CASE("With no password set, none is asked for") {
  CHECK(!Gate({}, "").refuse_unauthorised({}, noon));
}

TEST_CASE("The password passes as Basic or Bearer authorization, and only in full") {
  const auto status_for = [](const char* field) {
    return status_or_ok(
        Gate({}, "sesame").refuse_unauthorised({.headers = {{"Authorization", field}}}, noon));
  };
  CHECK(status_for("Bearer sesame") == 200);
  CHECK(status_for("basic YW55b25lOnNlc2FtZQ==") == 200);  // anyone:sesame
  for (const char* field : {"Bearer sesam", "Bearer sesamesesame", "Bearer Sesame", "Bearer ",
                            "Basic sesame!", "Digest sesame", "sesame"}) {
    CAPTURE(field);
    CHECK(status_for(field) == 401);
  }
}

TEST_CASE("A login earns a cookie that scripts and other sites cannot use") {
  Gate gate({}, "sesame");
  CHECK(gate.log_in({.body = "wrong"}, noon).status == 401);
  const std::string header = gate.log_in({.body = "sesame"}, noon).headers.at(0).second;
  CHECK_THAT(header, ContainsSubstring("HttpOnly") && ContainsSubstring("SameSite=Strict") &&
                         !ContainsSubstring("sesame"));

  const std::string cookie = login_cookie(gate);
  CHECK(cookie != login_cookie(gate));
  CHECK(!gate.refuse_unauthorised({.headers = {{"Cookie", cookie}}}, noon));
  CHECK(gate.refuse_unauthorised({.headers = {{"Cookie", cookie + "0"}}}, noon));
  CHECK(gate.refuse_unauthorised({.headers = {{"Cookie", "racksynth="}}}, noon));
  CHECK(gate.refuse_unauthorised({}, noon));
}

TEST_CASE("When logins run out, the one unused for longest ends") {
  Gate gate({}, "sesame");
  const http::Request in_use{.headers = {{"Cookie", login_cookie(gate)}}};
  const http::Request unused{.headers = {{"Cookie", login_cookie(gate)}}};
  for (std::size_t i = 0; i < Gate::max_logins; ++i) {
    login_cookie(gate);
    REQUIRE(!gate.refuse_unauthorised(in_use, noon));
  }
  CHECK(gate.refuse_unauthorised(unused, noon));
}

TEST_CASE("After five wrong passwords a peer must wait, but nobody else") {
  Gate gate({}, "sesame");
  const http::Request logged_in{.headers = {{"Cookie", login_cookie(gate)}}};
  for (int i = 0; i < 5; ++i) REQUIRE(gate.log_in({.body = "guess"}, noon).status == 401);

  CHECK(gate.log_in({.body = "sesame"}, noon + 4s).status == 429);
  const http::Request by_header{.headers = {{"Authorization", "Bearer sesame"}}};
  CHECK(status_or_ok(gate.refuse_unauthorised(by_header, noon + 4s)) == 429);
  CHECK(!gate.refuse_unauthorised(logged_in, noon + 4s));
  CHECK(gate.log_in({.peer = IpAddress::loopback(), .body = "sesame"}, noon + 4s).status == 204);
  CHECK(gate.log_in({.body = "sesame"}, noon + 5s).status == 204);
}

}  // namespace
}  // namespace racksynth::web
