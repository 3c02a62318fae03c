#include "io/text.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

namespace racksynth {
namespace {

constexpr char32_t replacement_character = 0xFFFD;

/// A width of 1 stands for UTF-8 and Windows-1252 alike.
struct TextEncoding {
  std::size_t unit_bytes = 1;
  bool big_endian = false;
  std::size_t mark_bytes = 0;
};

bool is_scalar_value(char32_t code) { return code < 0xD800 || (code > 0xDFFF && code < 0x110000); }

void append_utf8(std::string& text, char32_t code) {
  if (!is_scalar_value(code)) code = replacement_character;
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const unsigned followers = 1U + unsigned{code >= 0x800} + unsigned{code >= 0x10000};
  text += static_cast<char>((0xFF80U >> followers) | (code >> (6 * followers)));
  for (unsigned i = followers; i-- > 0;) {
    text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
  }
}

/// The length of the well-formed character that `text` starts with, or 0.
std::size_t utf8_length(std::string_view text) {
  const auto lead = static_cast<std::uint8_t>(text.front());
  if (lead < 0x80) return 1;
  const std::size_t length = 2U + unsigned{lead >= 0xE0} + unsigned{lead >= 0xF0};
  if (lead < 0xC0 || lead > 0xF4 || text.size() < length) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    const auto byte = static_cast<std::uint8_t>(text[i]);
    if ((byte & 0xC0U) != 0x80) return 0;
    code = (code << 6U) | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 5> smallest{0, 0, 0x80, 0x800, 0x10000};
  return code >= smallest[length] && is_scalar_value(code) ? length : 0;
}

char32_t from_windows_1252(std::uint8_t byte) {
  static constexpr std::array<char16_t, 32> upper_controls{
      0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
      0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
      0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
  return byte >= 0x80 && byte < 0xA0 ? upper_controls[byte - 0x80U] : byte;
}

TextEncoding detect_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xEF\xBB\xBF"sv)) return {1, false, 3};
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false, 4};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true, 4};
  if (bytes.starts_with("\xFF\xFE"sv)) return {2, false, 2};
  if (bytes.starts_with("\xFE\xFF"sv)) return {2, true, 2};

  // Every format that we read opens with an ASCII character, whose zero bytes give it away.
  const auto zero_at = [&](std::size_t i) { return i < bytes.size() && bytes[i] == 0; };
  if (zero_at(1) && zero_at(2) && zero_at(0) != zero_at(3)) return {4, zero_at(0), 0};
  if (zero_at(0) != zero_at(1)) return {2, zero_at(0), 0};
  return {};
}

std::string decode_wide(std::string_view bytes, const TextEncoding& encoding) {
  const std::size_t width = encoding.unit_bytes;
  const std::size_t count = bytes.size() / width;
  const auto unit = [&](std::size_t index) {
    char32_t code = 0;
    for (std::size_t i = 0; i < width; ++i) {
      const std::size_t offset = encoding.big_endian ? i : width - 1 - i;
      code = (code << 8U) | static_cast<std::uint8_t>(bytes[index * width + offset]);
    }
    return code;
  };

  std::string text;
  for (std::size_t i = 0; i < count; ++i) {
    char32_t code = unit(i);
    if (width == 2 && (code & 0xFC00U) == 0xD800 && i + 1 < count &&
        (unit(i + 1) & 0xFC00U) == 0xDC00) {
      code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(++i) & 0x3FFU);
    }
    append_utf8(text, code);
  }
  if (bytes.size() % width != 0) append_utf8(text, replacement_character);
  return text;
}

/// Decides character by character, which also mends a file that two editors have worked on.
std::string decode_narrow(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const std::size_t length = utf8_length(bytes);
    if (length == 0) append_utf8(text, from_windows_1252(static_cast<std::uint8_t>(bytes.front())));
    text += bytes.substr(0, length);
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

std::string with_unix_line_ends(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  char previous = 0;
  for (const char c : text) {
    if (c != '\n' || previous != '\r') result += c == '\r' ? '\n' : c;
    previous = c;
  }
  return result;
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  const TextEncoding encoding = detect_encoding(bytes);
  bytes.remove_prefix(encoding.mark_bytes);
  std::string text = encoding.unit_bytes == 1 ? decode_narrow(bytes) : decode_wide(bytes, encoding);
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS, as in old scales.
  return with_unix_line_ends(text);
}

std::string read_text(const std::filesystem::path& file, std::size_t max_bytes) {
  return decode_text(read_file(file, max_bytes));
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

std::string printable(std::string_view text) {
  const std::string valid = decode_narrow(text);
  std::string result;
  for (std::size_t i = 0; i < valid.size(); ++i) {
    const auto byte = static_cast<std::uint8_t>(valid[i]);
    const bool upper_control = byte == 0xC2 && static_cast<std::uint8_t>(valid[i + 1]) < 0xA0;
    result += byte < 0x20 || byte == 0x7F || upper_control ? ' ' : valid[i];
    if (upper_control) ++i;
  }
  return result;
}

}  // namespace racksynth
