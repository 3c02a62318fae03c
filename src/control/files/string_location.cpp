#include "control/files/string_location.hpp"

#include <charconv>

namespace racksynth {
namespace {

/// Walks through UTF-8 text, keeping the line and the column.
class TextCursor {
 public:
  TextCursor(std::string_view text, const std::string& file) : rest_(text), where_{file, 1, 1} {}

  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] const Location& where() const { return where_; }

  /// Returns the bytes passed.
  std::size_t skip(std::size_t characters = 1) {
    const std::size_t before = rest_.size();
    for (; characters > 0 && !rest_.empty(); --characters) {
      where_.column = rest_[0] == '\n' ? 1 : where_.column + 1;
      where_.line += rest_[0] == '\n' ? 1 : 0;
      do {
        rest_.remove_prefix(1);
      } while (!rest_.empty() && (rest_[0] & 0xC0) == 0x80);
    }
    return before - rest_.size();
  }

 private:
  std::string_view rest_;
  Location where_;
};

bool is_toml_space(char c) { return c == ' ' || c == '\t' || c == '\n'; }

/// A backslash at the end of a line takes away all the space after it.
void skip_joined_lines(TextCursor& cursor) {
  while (cursor.rest().size() > 1 && cursor.rest()[0] == '\\' && is_toml_space(cursor.rest()[1])) {
    do {
      cursor.skip();
    } while (!cursor.rest().empty() && is_toml_space(cursor.rest()[0]));
  }
}

/// Returns the bytes that the escape stands for.
std::size_t skip_escape(TextCursor& cursor) {
  const std::size_t digits = cursor.rest().starts_with("\\u")   ? 4
                             : cursor.rest().starts_with("\\U") ? 8
                                                                : 0;
  cursor.skip(2);
  const std::string_view hex = cursor.rest().substr(0, digits);
  unsigned code = 0;
  std::from_chars(hex.data(), hex.data() + hex.size(), code, 16);
  cursor.skip(digits);
  if (code < 0x800) return code < 0x80 ? 1 : 2;
  return code < 0x10000 ? 3 : 4;
}

}  // namespace

Location location_in_string(std::string_view text, const Location& quote, std::size_t offset) {
  TextCursor cursor(text, quote.file);
  while (!cursor.rest().empty() && cursor.where().line < quote.line) cursor.skip();
  cursor.skip(quote.column - 1);

  const bool has_escapes = cursor.rest().starts_with('"');
  const bool multi_line = cursor.rest().starts_with(has_escapes ? R"(""")" : "'''");
  cursor.skip(multi_line ? 3 : 1);
  if (multi_line && cursor.rest().starts_with('\n')) cursor.skip();
  for (std::size_t passed = 0; !cursor.rest().empty();) {
    if (has_escapes) skip_joined_lines(cursor);
    if (passed >= offset) break;
    passed += has_escapes && cursor.rest().starts_with('\\') ? skip_escape(cursor) : cursor.skip();
  }
  return cursor.where();
}

}  // namespace racksynth
