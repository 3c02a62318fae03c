// TOML text to and from the engine's Value tree. Any thread but the audio thread.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "engine/graph/patch_spec.hpp"

namespace racksynth {

inline constexpr int max_nesting = 16;

/// The table that `text`, in UTF-8, holds, with fields in the order written. Locations name
/// `file`; that of a text value is its opening quote. Throws InputError for bad syntax, past
/// 1 MiB or max_nesting, for a date, a number that is not finite, and keys that differ only in
/// case.
Value parse_toml(std::string_view text, const std::string& file);

/// The same for a file in any encoding that decode_text knows.
Value read_toml(const std::filesystem::path& file);

/// A document that parse_toml reads back as `table`. A field's key is always one key, quoted if
/// need be. Tables less than `header_levels` deep get [headers]; deeper ones are written inline.
std::string toml_document(const Value& table, int header_levels = 2);

/// A value on one line, as it would follow "=".
std::string toml_value(const Value& value);

// Building a tree to write.

Value number_value(double number);
/// Written with the few digits that a float needs: 0.3, not 0.30000001192092896.
Value float_value(float number);
Value boolean_value(bool flag);
Value text_value(std::string text);
Value list_value(std::vector<Value> items = {});
Value table_value();
/// Replaces the field `key` of `table`, or appends it. Returns the value in its new place.
Value& set_field(Value& table, std::string_view key, Value value);

/// The field `key` of `table`, in any letter case, or null.
const Value* find_field(const Value& table, std::string_view key);

}  // namespace racksynth
