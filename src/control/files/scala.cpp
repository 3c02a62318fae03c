#include "control/files/scala.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "engine/input_error.hpp"

namespace racksynth {
namespace {

constexpr std::string_view scala_blanks = " \t";
/// Bounds on degrees and keys in a keyboard map, far beyond any real one.
constexpr int farthest_degree = 1'000'000;

/// The lines of a Scala file that are not comments.
class ScalaLines {
 public:
  ScalaLines(std::string_view text, const std::string& file) : rest_(text), where_{file} {}

  [[noreturn]] void fail(const std::string& reason) const { throw InputError(where_, reason); }

  /// Without its leading blanks. `what` says what is expected, should the file end.
  std::string_view next(const std::string& what) {
    while (!rest_.empty()) {
      const std::size_t end = std::min(rest_.find_first_of("\r\n"), rest_.size());
      const std::string_view line = rest_.substr(0, end);
      rest_.remove_prefix(end);
      rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, rest_.size()));
      const std::size_t indent = std::min(line.find_first_not_of(scala_blanks), line.size());
      ++where_.line;
      where_.column = static_cast<int>(indent) + 1;
      if (!line.substr(indent).starts_with('!')) return line.substr(indent);
    }
    where_.column = 0;
    fail("the file ends before " + what);
  }

  /// Takes a number off the front of `text`. Anything after a blank is a label, and is ignored.
  template <class Number>
  Number take(std::string_view& text, const std::string& what) const {
    const std::string_view digits = text.substr(text.starts_with('+') ? 1 : 0);
    Number number{};
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
    const std::string_view after = digits.substr(end - digits.data());
    if (error != std::errc() || !std::isfinite(static_cast<double>(number)) ||
        after.starts_with('.') || after.starts_with(',')) {
      fail("expected " + what + ", not " + (text.empty() ? "a blank" : in_quotes(text)));
    }
    text = after.substr(std::min(after.find_first_not_of(scala_blanks), after.size()));
    return number;
  }

  int integer_in(std::string_view text, const std::string& what, int lowest, int highest) const {
    const auto number = take<std::int64_t>(text, what);
    if (number < lowest || number > highest) {
      fail(what + " must be from " + std::to_string(lowest) + " to " + std::to_string(highest));
    }
    return static_cast<int>(number);
  }

  int integer(const std::string& what, int lowest, int highest) {
    return integer_in(next(what), what, lowest, highest);
  }

 private:
  std::string_view rest_;
  Location where_;
};

/// A number with a point is in cents; any other is a ratio.
double read_cents(ScalaLines& lines, const std::string& which) {
  const std::string what = "a pitch in cents (701.955) or a ratio (3/2)";
  std::string_view text = lines.next(which);
  const bool in_cents =
      text.substr(0, text.find_first_not_of("+-.0123456789")).find('.') != std::string_view::npos;
  // Terms are read as doubles because the archive has ratios of more than 64 bits.
  const auto first = lines.take<double>(text, what);
  if (in_cents) return first;
  double second = 1;
  if (text.starts_with('/')) {
    text.remove_prefix(std::min(text.find_first_not_of(scala_blanks, 1), text.size()));
    second = lines.take<double>(text, "the ratio's second term");
  }
  if (first <= 0 || second <= 0) lines.fail("both terms of a ratio must be above zero");
  return 1200 * (std::log2(first) - std::log2(second));
}

struct Repeats {
  std::int64_t count = 0;
  std::size_t rest = 0;
};

/// Division that rounds down, also below zero.
Repeats repeats_in(std::int64_t steps, std::size_t length) {
  const auto size = static_cast<std::int64_t>(length);
  const std::int64_t rest = (steps % size + size) % size;
  return {(steps - rest) / size, static_cast<std::size_t>(rest)};
}

double degree_cents(const Scale& scale, std::int64_t degree) {
  const Repeats periods = repeats_in(degree, scale.cents.size());
  return static_cast<double>(periods.count) * scale.cents.back() +
         (periods.rest > 0 ? scale.cents[periods.rest - 1] : 0);
}

/// Above the middle key's degree 0. None for a silent key.
std::optional<double> key_cents(const Scale& scale, const KeyboardMap& map, int key) {
  if (map.degrees.empty()) return degree_cents(scale, key - map.middle_key);
  const Repeats patterns = repeats_in(key - map.middle_key, map.degrees.size());
  const std::optional<int> degree = map.degrees[patterns.rest];
  if (!degree) return std::nullopt;
  const double period =
      map.period_degree == 0 ? scale.cents.back() : degree_cents(scale, map.period_degree);
  return static_cast<double>(patterns.count) * period + degree_cents(scale, *degree);
}

/// A silent reference key is taken to lie evenly between its sounding neighbours.
double reference_cents(const Scale& scale, const KeyboardMap& map) {
  if (const auto cents = key_cents(scale, map, map.reference_key)) return *cents;
  std::optional<double> below;
  std::optional<double> above;
  int down = 0;
  int up = 0;
  const auto reach = static_cast<int>(map.degrees.size());
  while (!below && down < reach) below = key_cents(scale, map, map.reference_key - ++down);
  while (!above && up < reach) above = key_cents(scale, map, map.reference_key + ++up);
  return below && above ? *below + (*above - *below) * down / (down + up) : 0;
}

}  // namespace

Scale parse_scale(std::string_view text, const std::string& file) {
  ScalaLines lines(text, file);
  Scale scale{std::string(lines.next("the description"))};
  const int count = lines.integer("the number of pitches", 1, max_scale_degrees);
  for (int i = 1; i <= count; ++i) {
    scale.cents.push_back(
        read_cents(lines, "pitch " + std::to_string(i) + " of " + std::to_string(count)));
  }
  return scale;
}

KeyboardMap parse_keyboard_map(std::string_view text, const std::string& file) {
  ScalaLines lines(text, file);
  KeyboardMap map;
  const int size = lines.integer("the size of the map", 0, max_scale_degrees);
  map.first_key = lines.integer("the first key", -farthest_degree, midi_keys - 1);
  map.last_key = lines.integer("the last key", std::max(map.first_key, 0), farthest_degree);
  map.middle_key = lines.integer("the middle key", -farthest_degree, farthest_degree);
  map.reference_key = lines.integer("the reference key", -farthest_degree, farthest_degree);
  std::string_view frequency = lines.next("the reference frequency");
  map.reference_hz = lines.take<double>(frequency, "the reference frequency");
  if (map.reference_hz <= 0) lines.fail("the reference frequency must be above zero");
  map.period_degree = lines.integer("the degree of the octave", -farthest_degree, farthest_degree);

  for (int i = 1; i <= size; ++i) {
    const std::string_view entry =
        lines.next("entry " + std::to_string(i) + " of " + std::to_string(size));
    std::optional<int>& degree = map.degrees.emplace_back();
    if (entry.starts_with('x') || entry.starts_with('X')) continue;
    degree = lines.integer_in(entry, R"(a scale degree or "x")", -farthest_degree, farthest_degree);
  }
  if (size > 0 && std::count(map.degrees.begin(), map.degrees.end(), std::nullopt) == size) {
    lines.fail("the map leaves every key silent");
  }
  return map;
}

Scale equal_tempered_scale() {
  Scale scale{"Twelve equal steps"};
  for (int degree = 1; degree <= 12; ++degree) scale.cents.push_back(100.0 * degree);
  return scale;
}

Tuning make_tuning(const Scale& scale, const KeyboardMap& map) {
  const double origin = pitch_of_hz(map.reference_hz) - reference_cents(scale, map) / 100;
  Tuning tuning;
  for (int key = 0; key < midi_keys; ++key) {
    tuning.set(key, std::nullopt);
    const std::optional<double> cents = key_cents(scale, map, key);
    if (!cents || key < map.first_key || key > map.last_key) continue;
    const double pitch = origin + *cents / 100;
    if (pitch > pitch_of_hz(0.01) && pitch < pitch_of_hz(4e5)) {
      tuning.set(key, static_cast<float>(pitch));
    }
  }
  return tuning;
}

}  // namespace racksynth
