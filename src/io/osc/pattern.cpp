#include "io/osc/pattern.hpp"

#include <bitset>

#include "engine/input_error.hpp"

namespace racksynth {
namespace {

/// Bit n is set if the pattern so far can match the first n characters of the name.
using MatchedLengths = std::bitset<256>;

char folded_letter(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

/// `set` is what stands between [ and ].
bool in_character_set(std::string_view set, char c) {
  const bool negated = set.starts_with('!');
  if (negated) set.remove_prefix(1);
  c = folded_letter(c);
  while (!set.empty()) {
    const bool is_range = set.size() >= 3 && set[1] == '-';
    if (folded_letter(set[0]) <= c && c <= folded_letter(set[is_range ? 2 : 0])) return !negated;
    set.remove_prefix(is_range ? 3 : 1);
  }
  return negated;
}

/// Marks where `token`, which is not a star, can end if it starts after `from` characters.
void match_token(std::string_view token, std::string_view name, std::size_t from,
                 MatchedLengths& ends) {
  if (token[0] == '{') {
    for (std::size_t start = 1; start < token.size();) {
      const std::size_t end = token.find_first_of(",}", start);
      const std::string_view word = token.substr(start, end - start);
      if (same_ignoring_case(name.substr(from, word.size()), word)) ends.set(from + word.size());
      start = end + 1;
    }
  } else if (from < name.size()) {
    const bool matches =
        token[0] == '[' ? in_character_set(token.substr(1, token.size() - 2), name[from])
                        : token[0] == '?' || folded_letter(token[0]) == folded_letter(name[from]);
    if (matches) ends.set(from + 1);
  }
}

}  // namespace

bool is_osc_pattern(std::string_view address) {
  return address.find_first_of("?*[{") != std::string_view::npos;
}

bool osc_pattern_matches(std::string_view pattern, std::string_view name) {
  MatchedLengths lengths(1);
  if (name.size() >= lengths.size()) return false;
  while (!pattern.empty() && lengths.any()) {
    std::size_t last = 0;
    if (pattern[0] == '[') last = pattern.find(']');
    if (pattern[0] == '{') last = pattern.find('}');
    if (last == std::string_view::npos) return false;
    const std::string_view token = pattern.substr(0, last + 1);
    pattern.remove_prefix(token.size());

    MatchedLengths ends;
    for (std::size_t from = 0; from <= name.size(); ++from) {
      if (token == "*") {
        ends[from] = lengths[from] || (from > 0 && ends[from - 1]);
      } else if (lengths[from]) {
        match_token(token, name, from, ends);
      }
    }
    lengths = ends;
  }
  return lengths[name.size()];
}

}  // namespace racksynth
