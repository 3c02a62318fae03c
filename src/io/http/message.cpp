#include "io/http/message.hpp"

#include <algorithm>
#include <charconv>
#include <cstdint>

#include "engine/input_error.hpp"

namespace racksynth::http {

std::optional<std::string> Request::header(std::string_view name) const {
  std::optional<std::string> joined;
  for (const auto& [key, value] : headers) {
    if (same_ignoring_case(key, name)) joined = joined ? *joined + ", " + value : value;
  }
  return joined;
}

std::optional<std::string> Request::cookie(std::string_view name) const {
  const std::string cookies = header("Cookie").value_or("");
  std::string_view rest = cookies;
  while (!rest.empty()) {
    const std::size_t end = std::min(rest.find_first_of("; ,"), rest.size());
    const std::string_view pair = rest.substr(0, end);
    if (pair.starts_with(name) && pair.substr(name.size()).starts_with('=')) {
      return std::string(pair.substr(name.size() + 1));
    }
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
  return std::nullopt;
}

std::string Request::path() const {
  const std::string_view encoded = std::string_view(target).substr(0, target.find('?'));
  std::string decoded;
  for (std::size_t i = 0; i < encoded.size(); ++i) {
    const char* digits = encoded.data() + i + 1;
    std::uint8_t byte = 0;
    if (encoded[i] == '%' && i + 2 < encoded.size() &&
        std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2) {
      decoded += static_cast<char>(byte);
      i += 2;
    } else {
      decoded += encoded[i];
    }
  }
  return decoded;
}

std::string_view Request::query() const {
  const std::size_t mark = target.find('?');
  return mark == std::string::npos ? std::string_view() : std::string_view(target).substr(mark + 1);
}

Response text_response(int status, std::string_view reason) {
  return {.status = status,
          .headers = {{"Content-Type", "text/plain; charset=utf-8"},
                      {"X-Content-Type-Options", "nosniff"}},
          .body = std::string(reason) + "\n"};
}

std::optional<std::string> decode_base64(std::string_view text) {
  constexpr std::string_view alphabet =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  while (text.ends_with('=')) text.remove_suffix(1);
  std::string bytes;
  std::size_t pending = 0;
  unsigned pending_bits = 0;
  for (const char digit : text) {
    const std::size_t value = alphabet.find(digit);
    if (value == std::string_view::npos) return std::nullopt;
    pending = pending << 6U | value;
    pending_bits += 6;
    if (pending_bits >= 8) {
      pending_bits -= 8;
      bytes += static_cast<char>(pending >> pending_bits & 0xFFU);
    }
  }
  return bytes;
}

}  // namespace racksynth::http
