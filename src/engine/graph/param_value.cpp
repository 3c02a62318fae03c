#include "engine/graph/param_value.hpp"

#include <cmath>

namespace racksynth {
namespace {

std::string kind_of(const Value& value) {
  switch (value.kind) {
    case Value::Kind::number:
      return "a number";
    case Value::Kind::boolean:
      return "true or false";
    case Value::Kind::text:
      return "the text " + in_quotes(value.text);
    case Value::Kind::list:
      return "a list";
    case Value::Kind::table:
      break;
  }
  return "a table";
}

[[noreturn]] void refuse_kind(const ParamSpec& param, const Value& value, const std::string& need) {
  throw InputError(value.where, param.name + " takes " + need + ", not " + kind_of(value));
}

float number_in_range(const ParamSpec& param, const Value& value) {
  if (value.kind != Value::Kind::number) refuse_kind(param, value, "a number");
  const auto number = static_cast<float>(value.number);
  if (!(number >= param.min && number <= param.max)) {
    const std::string unit(unit_symbol(param.unit));
    throw InputError(value.where, param.name + " must be from " + number_text(param.min) + " to " +
                                      number_text(param.max) + (unit.empty() ? "" : ' ' + unit) +
                                      ", not " + number_text(number));
  }
  if (!param.continuous() && number != std::round(number)) {
    throw InputError(value.where,
                     param.name + " must be a whole number, not " + number_text(number));
  }
  return number;
}

float choice_index(const ParamSpec& param, const Value& value, bool by_index) {
  const bool number = value.kind == Value::Kind::number;
  if (!number && value.kind != Value::Kind::text) refuse_kind(param, value, "a name in quotes");
  const std::string name = number ? number_text(static_cast<float>(value.number)) : value.text;
  for (std::size_t i = 0; i < param.choices.size(); ++i) {
    if (same_ignoring_case(param.choices[i], name)) return static_cast<float>(i);
  }
  if (number && by_index) return number_in_range(param, value);
  throw InputError(value.where, unknown_name(param.name, name, param.choices));
}

}  // namespace

float param_value(const ParamSpec& param, const Value& value, bool by_index) {
  if (param.kind == ParamKind::choice) return choice_index(param, value, by_index);
  if (param.kind == ParamKind::toggle) {
    if (value.kind == Value::Kind::boolean) return static_cast<float>(value.number);
    if (value.kind != Value::Kind::number) refuse_kind(param, value, "true or false");
  }
  return number_in_range(param, value);
}

std::vector<float> list_values(const ParamSpec& param, const Value& value) {
  if (value.kind != Value::Kind::list) refuse_kind(param, value, "a list of numbers");
  if (value.items.size() > static_cast<std::size_t>(param.max_length)) {
    throw InputError(value.where, param.name + " holds at most " +
                                      std::to_string(param.max_length) + " numbers, not " +
                                      std::to_string(value.items.size()));
  }
  std::vector<float> numbers;
  numbers.reserve(value.items.size());
  for (const Value& item : value.items) numbers.push_back(param_value(param, item));
  return numbers;
}

}  // namespace racksynth
