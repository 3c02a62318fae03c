// Typed reading of a Value tree. Every fault is an InputError at its place in the file, and keys
// and choices ignore letter case. Any thread but the audio thread.
//
//     TableReader table(value, {"name", "voices"});   // refuses any other key
//     const int voices = table.integer("voices", 1, 256).value_or(16);
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/graph/patch_spec.hpp"

namespace racksynth {

// `what` names the value in the error: `"voices" must be a whole number from 1 to 256, not 0`.

double as_number(const Value& value, std::string_view what, double min, double max);
int as_integer(const Value& value, std::string_view what, int min, int max);
bool as_boolean(const Value& value, std::string_view what);
const std::string& as_text(const Value& value, std::string_view what);
/// The index in `choices`.
int as_choice(const Value& value, std::string_view what, const std::vector<std::string>& choices);
const std::vector<Setting>& as_table(const Value& value, std::string_view what);
/// The items of a list. Any other value counts as a list of one.
std::span<const Value> as_list(const Value& value);

/// Refuses a file whose `format` is not 1. One that a user left it out of counts as format 1.
/// Call it before anything else, so that a newer file is not blamed for its new keys.
void check_format(const Value& root);

/// Refers to the table, which must outlive it. A getter returns nothing for an absent key.
class TableReader {
 public:
  /// Refuses a value that is not a table, and a key that is not in `keys`, naming the nearest.
  TableReader(const Value& table, const std::vector<std::string>& keys);

  [[nodiscard]] const Location& where() const { return table_->where; }
  [[nodiscard]] const Value* find(std::string_view key) const;
  [[nodiscard]] const Value& require(std::string_view key) const;

  [[nodiscard]] std::optional<double> number(std::string_view key, double min, double max) const;
  [[nodiscard]] std::optional<int> integer(std::string_view key, int min, int max) const;
  [[nodiscard]] std::optional<bool> boolean(std::string_view key) const;
  [[nodiscard]] std::optional<std::string> text(std::string_view key) const;
  /// A list of texts, or a single one.
  [[nodiscard]] std::optional<std::vector<std::string>> texts(std::string_view key) const;
  /// `choices` are in the order of the enumerators.
  template <class Enum = int>
  [[nodiscard]] std::optional<Enum> choice(std::string_view key,
                                           const std::vector<std::string>& choices) const {
    const Value* value = find(key);
    if (value == nullptr) return std::nullopt;
    return static_cast<Enum>(as_choice(*value, key, choices));
  }

  /// As as_list; empty if the key is absent.
  [[nodiscard]] std::span<const Value> items(std::string_view key) const;
  /// The fields of a table whose keys are the user's own; empty if the key is absent.
  [[nodiscard]] std::span<const Setting> fields(std::string_view key) const;

 private:
  const Value* table_;
};

}  // namespace racksynth
