// The values, functions and operators that every formula knows, as terms. Used by the parser.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/formula/formula.hpp"

namespace racksynth::formula {

/// `pi`, `rate`, `note.gate` and the like, or no_term.
TermId built_in_value(TermBuilder& terms, std::string_view name);
std::vector<std::string> built_in_value_names();

struct Function {
  std::string_view name;
  Op op = Op::copy;
  /// For one that is more than its `op`, which then only gives the number of arguments.
  TermId (*expand)(TermBuilder& terms, TermId x) = nullptr;
};

/// All but `noise`, `read` and `write`, which the parser handles.
std::span<const Function> built_in_functions();

/// Higher binds tighter. 0 if `symbol` is not an operator that groups from the left.
int precedence(std::string_view symbol);
TermId apply_operator(TermBuilder& terms, std::string_view symbol, TermId left, TermId right);

}  // namespace racksynth::formula
