// HTTP requests and responses as plain values, and the text encodings that they use.
// Any thread but the audio thread.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/net/address.hpp"

namespace racksynth::http {

using Headers = std::vector<std::pair<std::string, std::string>>;

struct Request {
  IpAddress peer;
  std::string method;
  std::string target;  ///< As sent: "/part/1?VALUE".
  Headers headers;
  std::string body;

  /// Ignores letter case. A repeated header's values are joined with ", ", so that one copy cannot
  /// pass a check on behalf of another.
  [[nodiscard]] std::optional<std::string> header(std::string_view name) const;
  [[nodiscard]] std::optional<std::string> cookie(std::string_view name) const;
  /// `target` before any "?", percent-decoded.
  [[nodiscard]] std::string path() const;
  /// `target` after the first "?", as sent.
  [[nodiscard]] std::string_view query() const;
};

struct Response {
  int status = 200;
  Headers headers;
  std::string body;
};

/// A response that says `reason` in plain text.
Response text_response(int status, std::string_view reason);

/// Nothing if `text` is not base 64. Padding is optional.
std::optional<std::string> decode_base64(std::string_view text);

}  // namespace racksynth::http
