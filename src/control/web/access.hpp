// Which requests are answered: by host name, by origin, and by password. The allow list has had
// its say before this. For one thread, the server's.
#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/http/message.hpp"
#include "io/http/rate_limit.hpp"

namespace racksynth::web {

class Gate {
 public:
  /// Wrong passwords from one peer.
  static constexpr http::Rate guess_rate{.per_second = 0.2, .burst = 5};
  /// One more ends the login that has gone unused for longest.
  static constexpr std::size_t max_logins = 64;

  /// `host_names` are those that clients may use besides addresses and "localhost". An empty
  /// `password` asks for none.
  Gate(std::vector<std::string> host_names, std::string password);

  /// The refusal of a request that was made under another name, as in DNS rebinding, or by a page
  /// of another origin.
  [[nodiscard]] std::optional<http::Response> refuse_stranger(const http::Request& request) const;

  /// The refusal of a request with neither a login's cookie nor the password, which may be given
  /// as Basic or Bearer authorization.
  std::optional<http::Response> refuse_unauthorised(const http::Request& request,
                                                    http::Clock::time_point now);

  /// Answers a request whose body is the password; if it is right, with a cookie.
  http::Response log_in(const http::Request& request, http::Clock::time_point now);

 private:
  [[nodiscard]] bool knows_host(std::string_view host) const;
  bool has_login(const http::Request& request);
  std::optional<http::Response> refuse_guess(const http::Request& request, std::string_view guess,
                                             http::Clock::time_point now);

  std::vector<std::string> host_names_;
  std::string password_;
  std::deque<std::string> logins_;
  http::PeerBuckets guesses_{guess_rate};
};

/// This host's name up to its first dot.
std::string short_host_name();

/// This host's name: in full, short, and with ".local".
std::vector<std::string> own_host_names();

}  // namespace racksynth::web
