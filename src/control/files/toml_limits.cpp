#include "control/files/toml_limits.hpp"

#include <algorithm>

#include "control/files/toml.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

Location location_in_text(std::string_view text, std::size_t offset, const std::string& file) {
  Location where{file, 1, 1};
  for (const char c : text.substr(0, offset)) {
    if (c == '\n') {
      ++where.line;
      where.column = 1;
    } else if ((static_cast<unsigned char>(c) & 0xC0U) != 0x80) {
      ++where.column;
    }
  }
  return where;
}

/// The offset of the last character of the string that opens at `start`.
std::size_t end_of_toml_string(std::string_view text, std::size_t start) {
  const char quote = text[start];
  const std::string triple(3, quote);
  const bool multiline = text.substr(start, 3) == triple;
  for (std::size_t i = start + (multiline ? 3 : 1); i < text.size(); ++i) {
    if (text[i] == '\\' && quote == '"') {
      ++i;
    } else if (!multiline && (text[i] == quote || text[i] == '\n')) {
      return i;
    } else if (multiline && text.substr(i, 3) == triple) {
      // Up to two more quotes still belong to the string.
      return std::min({text.find_first_not_of(quote, i), i + 5, text.size()}) - 1;
    }
  }
  return text.size();
}

}  // namespace

InputError too_deeply_nested(const Location& where) {
  return {where, "nesting is deeper than the limit of " + std::to_string(max_nesting) + " levels"};
}

void check_toml_limits(std::string_view text, const std::string& file) {
  if (text.size() > max_text_bytes) {
    throw InputError({file}, "the file is larger than the limit of 1 MiB");
  }
  int brackets = 0;
  int dots = 0;  // In the key or number at hand.
  int tables = 0;
  int values = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    const auto here = [&] { return location_in_text(text, i, file); };
    if (c == '\0') throw InputError(here(), "this is not a text file");
    if (c == '"' || c == '\'') {
      i = end_of_toml_string(text, i);
    } else if (c == '#') {
      i = std::min(text.find('\n', i), text.size()) - 1;
    } else if (c == '.') {
      ++dots;
    } else if (std::string_view("=,[]{}\n").find(c) != std::string_view::npos) {
      if (c == '[' || c == '{') ++brackets;
      if (c == ']' || c == '}') brackets = std::max(brackets - 1, 0);
      if (c == '=' || c == ']') tables += dots;
      if (c == '{' || (c == '[' && brackets == 1)) ++tables;
      if (c == '=' || c == ',' || c == '[') ++values;
      dots = 0;
    }
    if (brackets > max_nesting || dots > max_nesting) throw too_deeply_nested(here());
    if (tables > max_toml_tables || values > max_toml_values) {
      throw InputError(
          here(), "the file is past the limit of " +
                      (tables > max_toml_tables ? std::to_string(max_toml_tables) + " tables"
                                                : std::to_string(max_toml_values) + " values"));
    }
  }
}

}  // namespace racksynth
