// The half of toml.hpp that builds and writes trees. toml++ would sort the keys.
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "control/files/toml.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

constexpr std::size_t toml_line_width = 100;

bool is_table_value(const Value& value) { return value.kind == Value::Kind::table; }

std::string toml_string(const std::string& text) {
  std::string result = "\"";
  for (const char c : is_utf8(text) ? text : printable(text)) {
    const auto byte = static_cast<unsigned char>(c);
    if (c == '\n') {
      result += "\\n";
    } else if (byte < 0x20 || byte == 0x7F) {
      constexpr std::string_view digits = "0123456789ABCDEF";
      result += {'\\', 'u', '0', '0', digits[byte / 16], digits[byte % 16]};
    } else {
      if (c == '"' || c == '\\') result += '\\';
      result += c;
    }
  }
  return result + '"';
}

std::string toml_key(const std::string& key) {
  constexpr std::string_view bare =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
  return !key.empty() && key.find_first_not_of(bare) == std::string::npos ? key : toml_string(key);
}

std::string toml_number(double number) {
  const double size = std::abs(number);
  const bool plain = size == 0 || (size >= 1e-6 && size < 1e15);
  std::array<char, 48> text{};
  char* end = std::to_chars(text.data(), text.data() + text.size(), number,
                            plain ? std::chars_format::fixed : std::chars_format::scientific)
                  .ptr;
  return {text.data(), end};
}

/// `key = value`, with a long list wrapped.
void write_assignment(std::string& out, const std::string& key, const Value& value) {
  const std::string line = key + " = " + toml_value(value);
  if (line.size() <= toml_line_width || value.items.empty()) {
    out += line + '\n';
    return;
  }
  out += key + " = [";
  std::size_t width = toml_line_width;
  for (const Value& item : value.items) {
    const std::string text = ' ' + toml_value(item) + ',';
    if (width + text.size() > toml_line_width) {
      out += "\n ";
      width = 1;
    }
    out += text;
    width += text.size();
  }
  out += "\n]\n";
}

void write_section(std::string& out, const Value& table, const std::string& prefix, int levels) {
  const auto has_header = [&](const Setting& field) {
    const std::vector<Value>& items = field.value.items;
    return levels > 0 &&
           (is_table_value(field.value) ||
            (!items.empty() && std::all_of(items.begin(), items.end(), is_table_value)));
  };
  const auto holds_only_tables = [](const Value& value) {
    return !value.fields.empty() &&
           std::all_of(value.fields.begin(), value.fields.end(),
                       [](const Setting& field) { return is_table_value(field.value); });
  };

  for (const Setting& field : table.fields) {
    if (has_header(field)) continue;
    if (!holds_only_tables(field.value)) {
      write_assignment(out, toml_key(field.key), field.value);
      continue;
    }
    for (const Setting& inner : field.value.fields) {
      write_assignment(out, toml_key(field.key) + '.' + toml_key(inner.key), inner.value);
    }
  }
  for (const Setting& field : table.fields) {
    if (!has_header(field)) continue;
    const std::string name = prefix + toml_key(field.key);
    for (const Value& item : field.value.items) {
      out += "\n[[" + name + "]]\n";
      write_section(out, item, name + '.', levels - 1);
    }
    if (!is_table_value(field.value)) continue;
    if (levels == 1 || !holds_only_tables(field.value)) out += "\n[" + name + "]\n";
    write_section(out, field.value, name + '.', levels - 1);
  }
}

}  // namespace

std::string toml_document(const Value& table, int header_levels) {
  std::string out;
  write_section(out, table, "", header_levels);
  return out;
}

std::string toml_value(const Value& value) {
  std::string inside;
  switch (value.kind) {
    case Value::Kind::number:
      return toml_number(value.number);
    case Value::Kind::boolean:
      return value.number != 0 ? "true" : "false";
    case Value::Kind::text:
      return toml_string(value.text);
    case Value::Kind::list:
      for (const Value& item : value.items)
        inside += (inside.empty() ? "" : ", ") + toml_value(item);
      return '[' + inside + ']';
    case Value::Kind::table:
      break;
  }
  for (const Setting& field : value.fields) {
    inside += (inside.empty() ? "" : ", ") + toml_key(field.key) + " = " + toml_value(field.value);
  }
  return inside.empty() ? "{}" : "{ " + inside + " }";
}

Value number_value(double number) { return {.kind = Value::Kind::number, .number = number}; }

Value float_value(float number) {
  const std::string text = number_text(number);
  double shortest = number;
  std::from_chars(text.data(), text.data() + text.size(), shortest);
  // Rounding twice, to double and then to float, can miss by one step.
  return number_value(static_cast<float>(shortest) == number ? shortest : number);
}

Value boolean_value(bool flag) {
  return {.kind = Value::Kind::boolean, .number = flag ? 1.0 : 0.0};
}

Value text_value(std::string text) { return {.kind = Value::Kind::text, .text = std::move(text)}; }

Value list_value(std::vector<Value> items) {
  return {.kind = Value::Kind::list, .items = std::move(items)};
}

Value table_value() { return {.kind = Value::Kind::table}; }

Value& set_field(Value& table, std::string_view key, Value value) {
  for (Setting& field : table.fields) {
    if (same_ignoring_case(field.key, key)) return field.value = std::move(value);
  }
  table.fields.push_back({std::string(key), std::move(value), {}});
  return table.fields.back().value;
}

const Value* find_field(const Value& table, std::string_view key) {
  for (const Setting& field : table.fields) {
    if (same_ignoring_case(field.key, key)) return &field.value;
  }
  return nullptr;
}

}  // namespace racksynth
