#include "control/web/access.hpp"

#include <fmt/core.h>
#include <sys/random.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <system_error>
#include <utility>

#include "engine/input_error.hpp"
#include "io/log.hpp"

namespace racksynth::web {
namespace {

/// Its time depends on the length of `guess` alone. `secret` is not empty.
bool matches_secret(std::string_view guess, std::string_view secret) {
  volatile std::size_t difference = guess.size() ^ secret.size();
  for (std::size_t i = 0; i < guess.size(); ++i) {
    difference =
        difference | static_cast<std::size_t>(static_cast<std::uint8_t>(guess[i]) ^
                                              static_cast<std::uint8_t>(secret[i % secret.size()]));
  }
  return difference == 0;
}

std::string new_login_token() {
  std::array<std::uint64_t, 2> bits{};
  if (getrandom(bits.data(), sizeof bits, GRND_NONBLOCK) != sizeof bits) {
    throw std::system_error(errno, std::generic_category(), "no random bytes for a login");
  }
  return fmt::format("{:016x}{:016x}", bits[0], bits[1]);
}

/// "pi.local" of "pi.local.:9080", and "[::1]" of "[::1]:9080".
std::string_view name_in_host(std::string_view host) {
  const std::size_t last = host.find_last_not_of("0123456789");
  if (last != std::string_view::npos && host[last] == ':') host = host.substr(0, last);
  if (host.ends_with('.')) host.remove_suffix(1);
  return host;
}

/// "pi.local" of "pi-2.local", the name that Avahi takes when the network has a "pi" already.
std::string without_avahi_number(std::string name) {
  constexpr std::string_view domain = ".local";
  if (!name.ends_with(domain)) return name;
  const std::size_t end = name.size() - domain.size();
  const std::size_t dash = std::string_view(name).substr(0, end).find_last_not_of("0123456789");
  if (dash != std::string::npos && name[dash] == '-' && dash + 1 < end)
    name.erase(dash, end - dash);
  return name;
}

/// Browsers share cookies among the ports of a host, which may run several daemons.
std::string login_cookie_name(const http::Request& request) {
  const std::string host = request.header("Host").value_or("");
  return "racksynth" + host.substr(host.find_last_not_of("0123456789") + 1);
}

std::optional<std::string> password_in_authorization(const http::Request& request) {
  const std::string field = request.header("Authorization").value_or("");
  const std::size_t space = field.find(' ');
  if (space == std::string::npos) return std::nullopt;
  const std::string scheme = lower_case(field.substr(0, space));
  if (scheme == "bearer") return field.substr(space + 1);
  if (scheme != "basic") return std::nullopt;
  const std::string pair = http::decode_base64(field.substr(space + 1)).value_or("");
  return pair.substr(pair.find(':') + 1);
}

/// A Basic challenge would put the browser's own dialog in front of the panel's.
http::Response password_challenge(const http::Request& request, std::string_view reason) {
  const bool for_panel = request.path().starts_with("/panel") ||
                         request.header("Accept").value_or("").starts_with("text/html");
  http::Response response = http::text_response(401, reason);
  response.headers.emplace_back(
      "WWW-Authenticate", fmt::format("{} realm=\"racksynth\"", for_panel ? "Bearer" : "Basic"));
  return response;
}

std::string full_host_name() {
  std::array<char, 256> name{};
  return gethostname(name.data(), name.size() - 1) == 0 ? name.data() : "localhost";
}

}  // namespace

Gate::Gate(std::vector<std::string> host_names, std::string password)
    : host_names_(std::move(host_names)), password_(std::move(password)) {}

bool Gate::knows_host(std::string_view host) const {
  const std::string name = lower_case(name_in_host(host));
  return IpAddress::parse(name) ||
         std::any_of(host_names_.begin(), host_names_.end(), [&](const std::string& known) {
           return same_ignoring_case(name_in_host(known), name) ||
                  same_ignoring_case(name_in_host(known), without_avahi_number(name));
         });
}

std::optional<http::Response> Gate::refuse_stranger(const http::Request& request) const {
  // A browser always sends Host, and sends Origin wherever a page could read or change anything.
  const auto host = request.header("Host");
  if (host && !knows_host(*host)) {
    log::warning("refused a request from {} for the host name {}", request.peer.text(),
                 in_quotes(*host));
    return http::text_response(403,
                               "racksynth does not answer to this host name. Use its address, or "
                               "add the name to `hosts` under [network] in the rig file.");
  }
  const auto origin = request.header("Origin");
  const auto is_own_origin = [&](const char* scheme) {
    return host && same_ignoring_case(*origin, scheme + *host);
  };
  if (origin && !is_own_origin("http://") && !is_own_origin("https://")) {
    log::warning("refused a request from {} by a page of {}", request.peer.text(),
                 in_quotes(*origin));
    return http::text_response(403, "racksynth does not answer pages from another origin.");
  }
  return std::nullopt;
}

std::optional<http::Response> Gate::refuse_unauthorised(const http::Request& request,
                                                        http::Clock::time_point now) {
  if (password_.empty() || has_login(request)) return std::nullopt;
  const auto guess = password_in_authorization(request);
  if (!guess) return password_challenge(request, "A password is needed.");
  return refuse_guess(request, *guess, now);
}

http::Response Gate::log_in(const http::Request& request, http::Clock::time_point now) {
  if (password_.empty()) return {.status = 204};
  if (auto refusal = refuse_guess(request, request.body, now)) return std::move(*refusal);
  logins_.push_back(new_login_token());
  if (logins_.size() > max_logins) logins_.pop_front();
  const std::string cookie = fmt::format("{}={}; Path=/; Max-Age=604800; HttpOnly; SameSite=Strict",
                                         login_cookie_name(request), logins_.back());
  return {.status = 204, .headers = {{"Set-Cookie", cookie}}};
}

bool Gate::has_login(const http::Request& request) {
  const std::string token = request.cookie(login_cookie_name(request)).value_or("");
  const auto login = std::find_if(logins_.begin(), logins_.end(), [&](const std::string& issued) {
    return matches_secret(token, issued);
  });
  if (login == logins_.end()) return false;
  std::rotate(login, login + 1, logins_.end());
  return true;
}

std::optional<http::Response> Gate::refuse_guess(const http::Request& request,
                                                 std::string_view guess,
                                                 http::Clock::time_point now) {
  // Even the right password is refused meanwhile, or the limit would not slow a search.
  http::TokenBucket& guesses = guesses_.of(request.peer, now);
  if (!guesses.ready(now)) {
    const auto wait = std::chrono::ceil<std::chrono::seconds>(guesses.ready_at() - now);
    http::Response response = http::text_response(
        429, fmt::format("Too many wrong passwords. Try again in {} s.", wait.count()));
    response.headers.emplace_back("Retry-After", std::to_string(wait.count()));
    return response;
  }
  if (matches_secret(guess, password_)) return std::nullopt;
  guesses.charge(1, now);
  log::warning("a wrong password from {}", request.peer.text());
  return password_challenge(request, "Wrong password.");
}

std::string short_host_name() {
  const std::string name = full_host_name();
  return name.substr(0, name.find('.'));
}

std::vector<std::string> own_host_names() {
  return {full_host_name(), short_host_name(), short_host_name() + ".local"};
}

}  // namespace racksynth::web
