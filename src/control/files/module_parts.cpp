#include "control/files/module_parts.hpp"

#include <algorithm>

#include "engine/formula/lexer.hpp"

namespace racksynth {
namespace {

constexpr std::size_t longest_declared_name = 64;

}  // namespace

Descriptor read_descriptor(const TableReader& top, const std::string& type) {
  const std::vector<std::string> categories{"oscillator", "filter", "shaper",
                                            "control",    "mixing", "effect"};
  const Value* inputs = top.find("inputs");
  const bool has_input = inputs == nullptr || !as_list(*inputs).empty();
  return {.type = type,
          .category = categories[top.choice("category", categories).value_or(has_input ? 1 : 0)],
          .summary = top.text("description").value_or("")};
}

float read_param_value(const Value& value, std::string_view what, const ParamSpec& param) {
  if (param.kind == ParamKind::toggle) return as_boolean(value, what) ? 1.0F : 0.0F;
  if (param.kind == ParamKind::choice) {
    return static_cast<float>(as_choice(value, what, param.choices));
  }
  if (param.kind == ParamKind::integer) {
    return static_cast<float>(
        as_integer(value, what, static_cast<int>(param.min), static_cast<int>(param.max)));
  }
  // The ends are floats, and 0.1 must not fall outside a range that ends at 0.1.
  const auto number = static_cast<float>(as_number(value, what, -1e30, 1e30));
  if (number < param.min || number > param.max) {
    throw InputError(value.where, in_quotes(what) + " must be from " + number_text(param.min) +
                                      " to " + number_text(param.max) + ", not " +
                                      number_text(number));
  }
  return number;
}

void read_param_range(const TableReader& table, ParamSpec& param, float lowest, float highest) {
  const ParamSpec widest{.kind = param.kind, .min = lowest, .max = highest};
  for (const std::string_view key : {"min", "max"}) {
    const Value* end = table.find(key);
    if (end == nullptr) continue;
    if (param.kind == ParamKind::choice || param.kind == ParamKind::toggle) {
      throw InputError(end->where, "a choice or a toggle has no " + in_quotes(key));
    }
    (key == "min" ? param.min : param.max) = read_param_value(*end, key, widest);
  }
  if (param.min >= param.max) {
    throw InputError(table.where(), "\"min\" is " + number_text(param.min) +
                                        " and must be below \"max\", which is " +
                                        number_text(param.max));
  }
  const Value* initial = table.find("default");
  param.initial = initial != nullptr ? read_param_value(*initial, "default", param)
                                     : std::clamp(param.initial, param.min, param.max);
  param.taper =
      table.choice<Taper>("taper", {"linear", "exponential", "cubic"}).value_or(param.taper);
  if (param.taper == Taper::exponential && param.min <= 0) param.taper = Taper::cubic;
  param.help = table.text("help").value_or(param.help);
}

void check_count(std::size_t count, int limit, std::string_view what, const Location& where) {
  if (count <= static_cast<std::size_t>(limit)) return;
  throw InputError(
      where, "there are more " + std::string(what) + " than the limit of " + std::to_string(limit));
}

void check_plain_name(std::string_view name, std::string_view what, const Location& where) {
  if (formula::is_plain_name(name) && name.size() <= longest_declared_name) return;
  throw InputError(where, in_quotes(name) + " cannot name " + std::string(what) + ": use up to " +
                              std::to_string(longest_declared_name) +
                              " letters, digits and underscores, starting with a letter");
}

void DeclaredNames::declare(const std::string& name, std::string_view what, const Location& where) {
  const auto [known, is_new] = meanings_.emplace(lower_case(name), what);
  if (!is_new) {
    throw InputError(where, in_quotes(name) + " is already " + std::string(known->second));
  }
}

void DeclaredNames::declare_key(const std::string& name, std::string_view what,
                                const Location& where) {
  check_plain_name(name, what, where);
  if (same_ignoring_case(name, "type") || same_ignoring_case(name, "mod")) {
    throw InputError(where, in_quotes(name) + " cannot name " + std::string(what) +
                                ": in a patch that key has its own meaning");
  }
  declare(name, what, where);
}

}  // namespace racksynth
