#include "control/files/table_reader.hpp"

#include <algorithm>
#include <cmath>

#include "control/files/toml.hpp"

namespace racksynth {
namespace {

[[noreturn]] void refuse_value(const Value& value, std::string_view what,
                               const std::string& wanted) {
  std::string given = "a table";
  if (value.kind == Value::Kind::list) {
    given = "a list";
  } else if (value.kind == Value::Kind::text) {
    given = "the text " + in_quotes(value.text);
  } else if (value.kind != Value::Kind::table) {
    given = toml_value(value);
  }
  throw InputError(value.where, in_quotes(what) + " must be " + wanted + ", not " + given);
}

bool is_number_within(const Value& value, double min, double max) {
  return value.kind == Value::Kind::number && value.number >= min && value.number <= max;
}

std::string span_text(double min, double max) {
  return " from " + toml_value(number_value(min)) + " to " + toml_value(number_value(max));
}

}  // namespace

double as_number(const Value& value, std::string_view what, double min, double max) {
  if (!is_number_within(value, min, max))
    refuse_value(value, what, "a number" + span_text(min, max));
  return value.number;
}

int as_integer(const Value& value, std::string_view what, int min, int max) {
  if (!is_number_within(value, min, max) || value.number != std::floor(value.number)) {
    refuse_value(value, what, "a whole number" + span_text(min, max));
  }
  return static_cast<int>(value.number);
}

bool as_boolean(const Value& value, std::string_view what) {
  if (value.kind != Value::Kind::boolean) refuse_value(value, what, "true or false");
  return value.number != 0;
}

const std::string& as_text(const Value& value, std::string_view what) {
  if (value.kind != Value::Kind::text) refuse_value(value, what, "text in quotes");
  return value.text;
}

int as_choice(const Value& value, std::string_view what, const std::vector<std::string>& choices) {
  const std::string& text = as_text(value, what);
  for (std::size_t i = 0; i < choices.size(); ++i) {
    if (same_ignoring_case(choices[i], text)) return static_cast<int>(i);
  }
  throw InputError(value.where, unknown_name(what, text, choices));
}

const std::vector<Setting>& as_table(const Value& value, std::string_view what) {
  if (value.kind != Value::Kind::table) refuse_value(value, what, "a table");
  return value.fields;
}

std::span<const Value> as_list(const Value& value) {
  if (value.kind == Value::Kind::list) return value.items;
  return {&value, 1};
}

void check_format(const Value& root) {
  const Value* format = find_field(root, "format");
  if (format == nullptr || is_number_within(*format, 1, 1)) return;
  if (format->kind != Value::Kind::number || format->number < 1)
    refuse_value(*format, "format", "1");
  throw InputError(format->where, "format " + toml_value(*format) +
                                      " needs a newer racksynth; this one reads format 1");
}

TableReader::TableReader(const Value& table, const std::vector<std::string>& keys)
    : table_(&table) {
  if (table.kind != Value::Kind::table) {
    throw InputError(table.where,
                     "a table is expected here" +
                         (keys.empty() ? "" : ", with keys such as " + in_quotes(keys[0])));
  }
  for (const Setting& field : table.fields) {
    const auto matches = [&](const std::string& key) { return same_ignoring_case(key, field.key); };
    if (std::none_of(keys.begin(), keys.end(), matches)) {
      throw InputError(field.where, unknown_name("key", field.key, keys));
    }
  }
}

const Value* TableReader::find(std::string_view key) const { return find_field(*table_, key); }

const Value& TableReader::require(std::string_view key) const {
  const Value* value = find(key);
  if (value == nullptr) throw InputError(where(), in_quotes(key) + " is missing");
  return *value;
}

std::optional<double> TableReader::number(std::string_view key, double min, double max) const {
  if (const Value* value = find(key)) return as_number(*value, key, min, max);
  return std::nullopt;
}

std::optional<int> TableReader::integer(std::string_view key, int min, int max) const {
  if (const Value* value = find(key)) return as_integer(*value, key, min, max);
  return std::nullopt;
}

std::optional<bool> TableReader::boolean(std::string_view key) const {
  if (const Value* value = find(key)) return as_boolean(*value, key);
  return std::nullopt;
}

std::optional<std::string> TableReader::text(std::string_view key) const {
  if (const Value* value = find(key)) return as_text(*value, key);
  return std::nullopt;
}

std::optional<std::vector<std::string>> TableReader::texts(std::string_view key) const {
  if (find(key) == nullptr) return std::nullopt;
  std::vector<std::string> result;
  for (const Value& item : items(key)) result.push_back(as_text(item, key));
  return result;
}

std::span<const Value> TableReader::items(std::string_view key) const {
  if (const Value* value = find(key)) return as_list(*value);
  return {};
}

std::span<const Setting> TableReader::fields(std::string_view key) const {
  if (const Value* value = find(key)) return as_table(*value, key);
  return {};
}

}  // namespace racksynth
