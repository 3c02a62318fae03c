// Reading TOML. This is the only file that includes toml++.
#include "control/files/toml.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>
#include <tuple>

#include "control/files/toml_limits.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

Location location_of(const toml::source_region& region, const std::string& file) {
  return {file, static_cast<int>(region.begin.line), static_cast<int>(region.begin.column)};
}

/// `depth` counts the tables and lists that `node` is in, less the document itself.
Value value_of(const toml::node& node, const std::string& file, int depth) {
  Value value;
  const Location where = location_of(node.source(), file);
  if ((node.is_table() || node.is_array()) && depth >= max_nesting) throw too_deeply_nested(where);

  if (const toml::table* table = node.as_table()) {
    value = table_value();
    for (const auto& [key, field] : *table) {
      value.fields.push_back({std::string(key.str()), value_of(field, file, depth + 1),
                              location_of(key.source(), file)});
    }
  } else if (const toml::array* array = node.as_array()) {
    value = list_value();
    value.items.reserve(array->size());
    for (const toml::node& item : *array) value.items.push_back(value_of(item, file, depth + 1));
  } else if (const auto* text = node.as_string()) {
    value = text_value(text->get());
  } else if (const auto* flag = node.as_boolean()) {
    value = boolean_value(flag->get());
  } else if (const auto* whole = node.as_integer()) {
    value = number_value(static_cast<double>(whole->get()));
  } else if (const auto* real = node.as_floating_point()) {
    if (!std::isfinite(real->get())) throw InputError(where, "a number must be finite");
    value = number_value(real->get());
  } else {
    throw InputError(where, "this reads as a date or a time; put it in quotes if it is text");
  }
  value.where = where;
  return value;
}

/// Restores the written order, which toml++ forgets, and joins `[Voice.a]` with `[voice.b]`.
void order_and_merge(Value& value) {
  std::vector<Setting> written = std::move(value.fields);
  std::sort(written.begin(), written.end(), [](const Setting& a, const Setting& b) {
    return std::tie(a.where.line, a.where.column) < std::tie(b.where.line, b.where.column);
  });
  value.fields.clear();
  std::map<std::string, std::size_t> places;
  for (Setting& field : written) {
    const auto [place, is_new] = places.emplace(lower_case(field.key), value.fields.size());
    if (is_new) {
      value.fields.push_back(std::move(field));
      continue;
    }
    Setting& first = value.fields[place->second];
    if (first.value.kind != Value::Kind::table || field.value.kind != Value::Kind::table) {
      throw InputError(field.where, in_quotes(field.key) + " is already given on line " +
                                        std::to_string(first.where.line));
    }
    for (Setting& inner : field.value.fields) first.value.fields.push_back(std::move(inner));
  }
  for (Setting& field : value.fields) order_and_merge(field.value);
  for (Value& item : value.items) order_and_merge(item);
}

/// The usual causes of a syntax error, of which toml++ only says what it expected.
std::string syntax_hint(std::string_view text, const Location& where, std::string_view complaint) {
  for (int line = 1; line < where.line; ++line) {
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
    if (text.empty()) return {};
  }
  const std::string_view line = text.substr(0, text.find_first_of("\n#"));
  const auto holds = [&](std::string_view part) { return line.find(part) != std::string::npos; };
  if (holds("\u201C") || holds("\u201D") || holds("\u2018")) return "; use straight quotes";
  if (holds("\u00A0")) return "; this line has a no-break space";
  if (complaint.find("escape") != std::string::npos) {
    // In Shift JIS and Big5, the second byte of a character can be that of a backslash.
    const bool is_ascii =
        std::all_of(line.begin(), line.end(), [](unsigned char c) { return c < 0x80; });
    return "; write a backslash as \\\\" +
           std::string(is_ascii ? "" : ", and save the file as UTF-8");
  }
  if (complaint.find("saw ','") != std::string::npos) return "; a decimal mark is a point";
  const std::size_t start = line.find_first_not_of("= \t", line.find('='));
  if (start != std::string::npos && std::isalpha(static_cast<unsigned char>(line[start])) != 0) {
    return "; text needs quotes, and true and false are in lower case";
  }
  return {};
}

}  // namespace

Value parse_toml(std::string_view text, const std::string& file) {
  check_toml_limits(text, file);
  try {
    Value root = value_of(toml::parse(text), file, -1);
    root.where = {file, 1, 1};
    order_and_merge(root);
    return root;
  } catch (const toml::parse_error& error) {
    const Location where = location_of(error.source(), file);
    std::string reason = printable(error.description());
    if (reason.starts_with("Error while")) reason[0] = 'e';
    throw InputError(where, reason + syntax_hint(text, where, reason));
  }
}

Value read_toml(const std::filesystem::path& file) { return parse_toml(read_text(file), file); }

}  // namespace racksynth
