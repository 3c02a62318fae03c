#include "engine/formula/lexer.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <string>
#include <utility>

namespace racksynth::formula {
namespace {

constexpr std::array<std::string_view, 10> two_letter_symbols{"<=", ">=", "==", "!=", "&&",
                                                              "||", "+=", "-=", "*=", "/="};
constexpr std::string_view one_letter_symbols = "+-*/%^<>=!?:(),";

/// What other languages have, and what to write instead.
constexpr auto foreign_symbols = std::to_array<std::pair<std::string_view, const char*>>({
    {"**", R"(a power is written with "^")"},
    {"//", R"(a comment starts with "#")"},
    {"/*", R"(a comment starts with "#")"},
    {"{", R"(there are no blocks, so choose with "c ? a : b")"},
    {"[", R"(there are no arrays, so keep past values in "state" or a delay line)"},
});

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool starts_name(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool continues_name(char c) { return starts_name(c) || is_digit(c); }

/// Takes in dots, for `note.gate`, and so that `1.2.3` or `2pi` is refused as a whole.
std::size_t word_end(std::string_view text, std::size_t from) {
  while (from < text.size() && (continues_name(text[from]) || text[from] == '.')) ++from;
  return from;
}

/// The length of the space or comment that `text` starts with.
std::size_t blank_length(std::string_view text) {
  if (text[0] == '#') return std::min(text.find('\n'), text.size());
  // Code that is pasted from a web page often has no-break spaces.
  if (text.starts_with("\xC2\xA0")) return 2;
  return text[0] == ' ' || text[0] == '\t' || text[0] == '\r' ? 1 : 0;
}

Token number_token(std::string_view rest, std::size_t offset, const Locator& locate) {
  double value = 0;
  const auto [stop, error] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
  const auto length = static_cast<std::size_t>(stop - rest.data());
  const std::string_view text = rest.substr(0, word_end(rest, length));
  if (text.size() != length) throw InputError(locate(offset), in_quotes(text) + " is not a number");
  if (error != std::errc() || value > std::numeric_limits<float>::max()) {
    throw InputError(locate(offset), "the number " + in_quotes(text) + " is out of range");
  }
  return {Token::Kind::number, text, offset, value};
}

Token next_token(std::string_view rest, std::size_t offset, const Locator& locate) {
  const char first = rest[0];
  if (first == '\n' || first == ';') {
    return {Token::Kind::end_of_statement, rest.substr(0, 1), offset};
  }
  if (starts_name(first)) return {Token::Kind::name, rest.substr(0, word_end(rest, 0)), offset};
  if (is_digit(first) || (first == '.' && rest.size() > 1 && is_digit(rest[1]))) {
    return number_token(rest, offset, locate);
  }
  for (const auto& [habit, advice] : foreign_symbols) {
    if (!rest.starts_with(habit)) continue;
    throw InputError(locate(offset), "unexpected " + in_quotes(habit) + "; " + advice);
  }
  for (const std::string_view symbol : two_letter_symbols) {
    if (rest.starts_with(symbol)) return {Token::Kind::symbol, symbol, offset};
  }
  if (one_letter_symbols.find(first) != std::string_view::npos) {
    return {Token::Kind::symbol, rest.substr(0, 1), offset};
  }
  std::size_t length = 1;
  while (length < rest.size() && (rest[length] & 0xC0) == 0x80) ++length;
  throw InputError(locate(offset), "unexpected character " + in_quotes(rest.substr(0, length)));
}

}  // namespace

std::vector<Token> tokenise(std::string_view code, const Locator& locate) {
  std::vector<Token> tokens;
  std::vector<std::size_t> open_brackets;
  for (std::size_t offset = 0; offset < code.size();) {
    if (const std::size_t blank = blank_length(code.substr(offset)); blank > 0) {
      offset += blank;
      continue;
    }
    const Token token = next_token(code.substr(offset), offset, locate);
    offset += token.text.size();
    if (token.text == "(") open_brackets.push_back(token.offset);
    if (token.text == ")" && !open_brackets.empty()) open_brackets.pop_back();
    const bool after_operator =
        !tokens.empty() && tokens.back().kind == Token::Kind::symbol && tokens.back().text != ")";
    if (token.text == "\n" && (after_operator || !open_brackets.empty())) continue;
    tokens.push_back(token);
  }
  if (!open_brackets.empty()) {
    throw InputError(locate(open_brackets.back()), "this bracket is never closed");
  }
  const std::size_t end = tokens.empty() ? 0 : tokens.back().offset + tokens.back().text.size();
  tokens.push_back({.offset = end});
  return tokens;
}

bool is_plain_name(std::string_view text) {
  return !text.empty() && starts_name(text[0]) &&
         std::all_of(text.begin(), text.end(), continues_name);
}

}  // namespace racksynth::formula
