// Module files that have `code`.
#include <algorithm>
#include <array>

#include "control/files/module_parts.hpp"
#include "control/files/string_location.hpp"
#include "engine/formula/definition.hpp"

namespace racksynth {
namespace {

/// Whole numbers are exact in a float up to here.
constexpr float widest_formula_range = 1e7F;
constexpr int most_choices = 64;

Unit read_unit(const TableReader& table) {
  const std::vector<std::string> names{"Hz",    "hertz", "s",  "seconds",  "st",   "semitones",
                                       "cents", "gain",  "dB", "decibels", "none", ""};
  constexpr std::array units{Unit::hertz,     Unit::hertz,     Unit::seconds, Unit::seconds,
                             Unit::semitones, Unit::semitones, Unit::cents,   Unit::gain,
                             Unit::decibels,  Unit::decibels,  Unit::none,    Unit::none};
  const std::optional<int> index = table.choice("unit", names);
  return index ? units.at(*index) : Unit::none;
}

std::vector<std::string> read_choices(const Value& list) {
  check_count(list.items.size(), most_choices, "choices", list.where);
  if (list.items.size() < 2) throw InputError(list.where, "\"choices\" needs two or more names");
  DeclaredNames taken;
  std::vector<std::string> choices;
  for (const Value& item : list.items) {
    taken.declare(choices.emplace_back(as_text(item, "choices")), "a choice", item.where);
  }
  return choices;
}

ParamSpec read_formula_param(const Setting& field) {
  const TableReader table(field.value,
                          {"default", "min", "max", "unit", "taper", "help", "choices", "integer"});
  const Value* initial = table.find("default");
  ParamSpec param{.name = lower_case(field.key)};
  if (const Value* choices = table.find("choices")) {
    param = choice_param(param.name, read_choices(*choices), "");
  } else if (initial != nullptr && initial->kind == Value::Kind::boolean) {
    param.kind = ParamKind::toggle;
  } else if (table.boolean("integer").value_or(false)) {
    param.kind = ParamKind::integer;
  }
  param.unit = read_unit(table);
  if (param.continuous() && param.modulated_in_octaves()) param.taper = Taper::exponential;
  read_param_range(table, param, -widest_formula_range, widest_formula_range);
  if (param.unit == Unit::hertz && param.min < 0) param.unit = Unit::hertz_offset;
  return param;
}

/// `declare(port, where)` is called once for a mono port, and once for a stereo pair.
template <class Declare>
void read_ports(const TableReader& top, std::string_view key, std::vector<std::string>& names,
                Declare declare) {
  const Value* list = top.find(key);
  if (list == nullptr) return declare(names.front(), top.where());
  const std::span<const Value> items = as_list(*list);
  check_count(items.size(), formula::max_ports, key, list->where);
  names.clear();
  for (std::size_t i = 0; i < items.size(); ++i) {
    const std::string name = names.emplace_back(as_text(items[i], key));
    const std::string port = name.substr(0, name.find('.'));
    declare(port, items[i].where);
    if (port == name) continue;
    if (name != port + ".left" || i + 1 == items.size() || items[i + 1].text != port + ".right") {
      throw InputError(items[i].where, "a stereo pair is written " + in_quotes(port + ".left") +
                                           ", " + in_quotes(port + ".right"));
    }
    names.push_back(items[++i].text);
  }
}

/// States are private to the code, where `g` and `G` differ, and may also be outputs.
void read_states(const TableReader& top, formula::Declarations& names) {
  for (const Value& item : top.items("state")) {
    const std::string& name = as_text(item, "state");
    check_plain_name(name, "a state", item.where);
    for (const auto* taken : {&names.inputs, &names.params, &names.lines, &names.states}) {
      if (std::find(taken->begin(), taken->end(), name) == taken->end()) continue;
      throw InputError(item.where, in_quotes(name) + " is declared twice");
    }
    names.states.push_back(name);
    check_count(names.states.size(), formula::max_states, "states", item.where);
  }
}

void read_lines(const TableReader& top, DeclaredNames& taken, formula::ModuleText& module) {
  double total_seconds = 0;
  for (const Setting& line : top.fields("delays")) {
    check_plain_name(line.key, "a delay line", line.where);
    taken.declare(line.key, "a delay line", line.where);
    const double seconds = as_number(line.value, line.key, 0, formula::max_delay_seconds);
    total_seconds += seconds;
    if (static_cast<float>(total_seconds) > formula::max_delay_seconds) {
      throw InputError(line.value.where, "together the delay lines are longer than the limit of " +
                                             std::to_string(formula::max_delay_seconds) + " s");
    }
    module.names.lines.push_back(line.key);
    module.line_seconds.push_back(static_cast<float>(seconds));
    check_count(module.line_seconds.size(), formula::max_lines, "delay lines", line.where);
  }
}

/// In TOML a key that follows a [heading] belongs to it, which is easy to miss.
void refuse_code_under(const Value& table, const std::string& heading) {
  for (const Setting& field : table.fields) {
    if (same_ignoring_case(field.key, "code") && field.value.kind == Value::Kind::text) {
      throw InputError(field.where, "\"code\" must come before the heading [" + heading + "]");
    }
    refuse_code_under(field.value, heading + '.' + field.key);
  }
}

}  // namespace

ModuleType read_formula_module(const Value& root, std::string_view text, const std::string& type) {
  const TableReader top(root, {"format", "description", "category", "inputs", "outputs", "params",
                               "state", "delays", "code"});
  for (const Setting& field : root.fields) refuse_code_under(field.value, field.key);
  formula::ModuleText module{.descriptor = read_descriptor(top, type)};
  DeclaredNames taken;
  read_ports(top, "inputs", module.names.inputs, [&](const std::string& port, const Location& at) {
    taken.declare_key(port, "an input", at);
  });
  read_ports(top, "outputs", module.names.outputs,
             [&](const std::string& port, const Location& at) {
               check_plain_name(port, "an output", at);
               taken.declare(port, "an output", at);
             });
  if (module.names.outputs.empty()) {
    throw InputError(top.require("outputs").where, "a module needs an output");
  }
  for (const Setting& field : top.fields("params")) {
    taken.declare_key(field.key, "a parameter", field.where);
    module.names.params.push_back(field.key);
    module.descriptor.params.push_back(read_formula_param(field));
    check_count(module.names.params.size(), formula::max_params, "parameters", field.where);
  }
  read_lines(top, taken, module);
  read_states(top, module.names);

  const Value& code = top.require("code");
  module.code = as_text(code, "code");
  return formula::module_type(
      module, [&](std::size_t offset) { return location_in_string(text, code.where, offset); });
}

}  // namespace racksynth
