// The readers of the two kinds of module file, and what they share. For module_file.cpp; every
// function throws InputError.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "control/files/table_reader.hpp"
#include "engine/graph/module.hpp"

namespace racksynth {

/// `text` is the UTF-8 that `root` was parsed from.
ModuleType read_formula_module(const Value& root, std::string_view text, const std::string& type);

/// `resolve` sets the `user_type` of each module inside.
ModuleType read_composite_module(const Value& root, const std::string& type,
                                 const std::function<void(ModuleSpec&)>& resolve);

/// The type, the description and the category.
Descriptor read_descriptor(const TableReader& top, const std::string& type);

/// Applies `min`, `max`, `default`, `taper` and `help` to `param`. Its range must stay between
/// `lowest` and `highest`.
void read_param_range(const TableReader& table, ParamSpec& param, float lowest, float highest);

/// `value` as a number that `param` can take.
float read_param_value(const Value& value, std::string_view what, const ParamSpec& param);

/// Refuses more than `limit` of something, such as "inputs".
void check_count(std::size_t count, int limit, std::string_view what, const Location& where);

/// The names of one scope, which must differ in more than letter case.
class DeclaredNames {
 public:
  /// `what` is such as "an input".
  void declare(const std::string& name, std::string_view what, const Location& where);
  /// The same for an input or a parameter, which a patch writes as a key.
  void declare_key(const std::string& name, std::string_view what, const Location& where);

 private:
  std::map<std::string, std::string_view> meanings_;
};

/// Letters, digits and underscores, as the code of a formula and an OSC address can both hold.
void check_plain_name(std::string_view name, std::string_view what, const Location& where);

}  // namespace racksynth
