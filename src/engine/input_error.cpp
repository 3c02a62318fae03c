#include "engine/input_error.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>

namespace racksynth {
namespace {

constexpr std::size_t longest_quotation = 80;

char lower_letter(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

std::string prefix_of(const Location& where) {
  std::string prefix = where.file;
  if (where.line > 0) prefix += ':' + std::to_string(where.line);
  if (where.line > 0 && where.column > 0) prefix += ':' + std::to_string(where.column);
  return prefix.empty() ? prefix : prefix + ": ";
}

/// Edits that turn `a` into `b`. Swapping two neighbours is one edit, as it is one slip.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

InputError::InputError(Location where, std::string reason)
    : std::runtime_error(prefix_of(where) + reason),
      where_(std::move(where)),
      reason_(std::move(reason)) {}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min(text.size(), longest_quotation);
  const auto continues_character = [&](std::size_t i) { return (text[i] & 0xC0) == 0x80; };
  while (length > 0 && length < text.size() && continues_character(length)) --length;

  std::string result = "\"";
  for (const char c : text.substr(0, length)) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < 0x20 || byte == 0x7F) {
      constexpr std::string_view digits = "0123456789abcdef";
      result += {'\\', 'x', digits[byte / 16], digits[byte % 16]};
    } else {
      if (c == '"' || c == '\\') result += '\\';
      result += c;
    }
  }
  return result + (length < text.size() ? "...\"" : "\"");
}

std::string unknown_name(std::string_view what, std::string_view name,
                         const std::vector<std::string>& valid) {
  std::string message = "unknown " + std::string(what) + ' ' + in_quotes(name);
  const std::string typed = lower_case(name.substr(0, longest_quotation));
  const std::string* nearest = nullptr;
  std::pair<std::size_t, bool> best;
  for (const std::string& candidate : valid) {
    const std::string known = lower_case(std::string_view(candidate).substr(0, longest_quotation));
    // An abbreviation is a likelier slip than its count of missing letters says.
    const bool abbreviated = typed.size() >= 3 && known.starts_with(typed);
    const std::size_t distance = abbreviated && known != typed ? 1 : edit_distance(typed, known);
    // Between equals, wrong letters are likelier than missing or extra ones.
    const std::pair rank(distance, !abbreviated && known.size() != typed.size());
    if (nearest == nullptr || rank < best) {
      nearest = &candidate;
      best = rank;
    }
  }
  return nearest != nullptr ? message + "; did you mean " + in_quotes(*nearest) + '?' : message;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  std::transform(result.begin(), result.end(), result.begin(), lower_letter);
  return result;
}

bool same_ignoring_case(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](char x, char y) { return lower_letter(x) == lower_letter(y); });
}

std::string number_text(float value) {
  const float size = std::abs(value);
  const bool plain = size == 0 || (size >= 1e-6F && size < 1e9F);
  std::array<char, 48> text{};
  char* end = std::to_chars(text.data(), text.data() + text.size(), value,
                            plain ? std::chars_format::fixed : std::chars_format::scientific)
                  .ptr;
  return {text.data(), end};
}

}  // namespace racksynth
