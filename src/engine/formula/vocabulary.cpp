#include "engine/formula/vocabulary.hpp"

#include <array>
#include <numbers>

namespace racksynth::formula {
namespace {

struct NamedValue {
  std::string_view name;
  Op op = Op::note;
  NoteValue note = NoteValue::frequency;
};

// A module's own names hide these, so each that a parameter might well have has a long form too.
constexpr auto named_values = std::to_array<NamedValue>({
    {"pi", Op::constant},
    {"rate", Op::rate},
    {"sample_rate", Op::rate},
    {"trigger", Op::trigger},
    {"note.trigger", Op::trigger},
    {"frequency", Op::note, NoteValue::frequency},
    {"note.frequency", Op::note, NoteValue::frequency},
    {"gate", Op::note, NoteValue::gate},
    {"note.gate", Op::note, NoteValue::gate},
    {"velocity", Op::note, NoteValue::velocity},
    {"note.velocity", Op::note, NoteValue::velocity},
    {"note.pitch", Op::note, NoteValue::pitch},
    {"note.pressure", Op::note, NoteValue::pressure},
    {"note.timbre", Op::note, NoteValue::timbre},
    {"note.random", Op::note, NoteValue::random},
});

TermId scaled(TermBuilder& terms, TermId x, double factor) {
  return terms.make(Op::multiply, x, terms.constant(factor));
}

template <Op Trigonometric>
TermId of_radians(TermBuilder& terms, TermId x) {
  return terms.make(Trigonometric, scaled(terms, x, std::numbers::inv_pi / 2));
}

TermId natural_exp(TermBuilder& terms, TermId x) {
  return terms.make(Op::exp2, scaled(terms, x, std::numbers::log2e));
}

TermId natural_log(TermBuilder& terms, TermId x) {
  return scaled(terms, terms.make(Op::log2, x), std::numbers::ln2);
}

TermId nearest_whole(TermBuilder& terms, TermId x) {
  return terms.make(Op::floor, terms.make(Op::add, x, terms.constant(0.5)));
}

TermId sign_of(TermBuilder& terms, TermId x) {
  const TermId zero = terms.constant(0);
  const TermId positive = terms.make(Op::less, zero, x);
  return terms.make(Op::subtract, positive, terms.make(Op::less, x, zero));
}

TermId decimal_log(TermBuilder& terms, TermId x) {
  return scaled(terms, terms.make(Op::log2, x), std::numbers::ln2 / std::numbers::ln10);
}

TermId next_whole(TermBuilder& terms, TermId x) {
  return scaled(terms, terms.make(Op::floor, scaled(terms, x, -1)), -1);
}

/// Halving the angle brings any `x` within ±1, where an odd polynomial is good to 2e-8.
TermId arc_tangent(TermBuilder& terms, TermId x) {
  constexpr std::array highest_first{0.0028662257,  -0.0161657367, 0.0429096138,
                                     -0.0752896400, 0.1065626393,  -0.1420889944,
                                     0.1999355085,  -0.3333314528, 1.0};
  const TermId one = terms.constant(1);
  x = terms.make(Op::clamp, x, terms.constant(-1e9), terms.constant(1e9));
  const TermId secant =
      terms.make(Op::sqrt, terms.make(Op::add, one, terms.make(Op::multiply, x, x)));
  const TermId half = terms.make(Op::divide, x, terms.make(Op::add, one, secant));
  const TermId squared = terms.make(Op::multiply, half, half);
  TermId sum = terms.constant(2 * highest_first[0]);
  for (const double coefficient : std::span(highest_first).subspan(1)) {
    sum = terms.make(Op::add, terms.make(Op::multiply, sum, squared),
                     terms.constant(2 * coefficient));
  }
  return terms.make(Op::multiply, sum, half);
}

constexpr auto named_functions = std::to_array<Function>({
    {"sin", Op::sin, of_radians<Op::sin>},
    {"cos", Op::cos, of_radians<Op::cos>},
    {"tan", Op::tan, of_radians<Op::tan>},
    {"atan", Op::copy, arc_tangent},
    {"tanh", Op::tanh},
    {"exp", Op::exp2, natural_exp},
    {"log", Op::log2, natural_log},
    {"exp2", Op::exp2},
    {"log2", Op::log2},
    {"log10", Op::log2, decimal_log},
    {"pow", Op::pow},
    {"sqrt", Op::sqrt},
    {"abs", Op::abs},
    {"sign", Op::copy, sign_of},
    {"min", Op::min},
    {"max", Op::max},
    {"clamp", Op::clamp},
    {"floor", Op::floor},
    {"ceil", Op::floor, next_whole},
    {"round", Op::floor, nearest_whole},
    {"frac", Op::frac},
    {"mix", Op::mix},
    {"select", Op::select},
});

struct InfixOperator {
  std::string_view symbol;
  int precedence = 0;
  Op op = Op::copy;
};

constexpr auto infix_operators = std::to_array<InfixOperator>({
    {"||", 1, Op::max},
    {"&&", 2, Op::min},
    {"==", 3, Op::equal},
    {"!=", 3, Op::not_equal},
    {"<", 4, Op::less},
    {"<=", 4, Op::less_equal},
    {">", 4, Op::less},
    {">=", 4, Op::less_equal},
    {"+", 5, Op::add},
    {"-", 5, Op::subtract},
    {"*", 6, Op::multiply},
    {"/", 6, Op::divide},
    {"%", 6, Op::divide},
});

InfixOperator find_operator(std::string_view symbol) {
  for (const InfixOperator& known : infix_operators) {
    if (known.symbol == symbol) return known;
  }
  return {};
}

/// 1 where `x` is not 0.
TermId truth_of(TermBuilder& terms, TermId x) {
  const bool compared = terms[x].op >= Op::less && terms[x].op <= Op::not_equal;
  return compared ? x : terms.make(Op::not_equal, x, terms.constant(0));
}

}  // namespace

TermId built_in_value(TermBuilder& terms, std::string_view name) {
  for (const NamedValue& known : named_values) {
    if (known.name != name) continue;
    if (known.op == Op::constant) return terms.constant(std::numbers::pi);
    const Pace pace = known.op == Op::trigger ? Pace::audio : Pace::ramped;
    return terms.leaf(known.op, pace, static_cast<int>(known.note));
  }
  return no_term;
}

std::vector<std::string> built_in_value_names() {
  std::vector<std::string> names;
  names.reserve(named_values.size());
  for (const NamedValue& known : named_values) names.emplace_back(known.name);
  return names;
}

std::span<const Function> built_in_functions() { return named_functions; }

int precedence(std::string_view symbol) { return find_operator(symbol).precedence; }

TermId apply_operator(TermBuilder& terms, std::string_view symbol, TermId left, TermId right) {
  if (symbol == "||" || symbol == "&&") {
    left = truth_of(terms, left);
    right = truth_of(terms, right);
  }
  if (symbol.starts_with('>')) std::swap(left, right);
  const TermId result = terms.make(find_operator(symbol).op, left, right);
  if (symbol != "%") return result;
  const TermId whole_part = terms.make(Op::multiply, right, terms.make(Op::floor, result));
  return terms.make(Op::subtract, left, whole_part);
}

}  // namespace racksynth::formula
