#include "engine/formula/formula.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>

namespace racksynth::formula {
namespace {

constexpr double radians_per_turn = 2 * std::numbers::pi;
constexpr int largest_unrolled_power = 16;

/// Constants are folded in double precision, but compared as the floats that they would be.
float as_float(double value) { return static_cast<float>(value); }

double fold_function(Op op, double a, double b, double c) {
  // clang-format off
  switch (op) {
    case Op::square: return a * a;
    case Op::abs: return std::abs(a);
    case Op::sqrt: return std::sqrt(a);
    case Op::floor: return std::floor(as_float(a));
    case Op::frac: return as_float(a) - std::floor(as_float(a));
    case Op::sin: return std::sin(radians_per_turn * a);
    case Op::cos: return std::cos(radians_per_turn * a);
    case Op::tan: return std::tan(radians_per_turn * a);
    case Op::tanh: return std::tanh(a);
    case Op::exp2: return std::exp2(a);
    case Op::log2: return std::log2(a);
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::min: return std::fmin(a, b);
    case Op::max: return std::fmax(a, b);
    case Op::pow: return std::pow(a, b);
    case Op::less: return as_float(a) < as_float(b) ? 1 : 0;
    case Op::less_equal: return as_float(a) <= as_float(b) ? 1 : 0;
    case Op::equal: return as_float(a) == as_float(b) ? 1 : 0;
    case Op::not_equal: return as_float(a) != as_float(b) ? 1 : 0;
    case Op::select: return a != 0 ? b : c;
    case Op::clamp: return std::fmin(std::fmax(a, b), c);
    case Op::mix: return a + (b - a) * c;
    case Op::multiply_add: return a * b + c;
    case Op::multiply_subtract: return a * b - c;
    case Op::subtract_product: return c - a * b;
    case Op::scale_difference: return (a - b) * c;
    default: return a;
  }
  // clang-format on
}

}  // namespace

TermId TermBuilder::constant(double value) {
  if (std::abs(value) > std::numeric_limits<float>::max()) {
    value = std::copysign(std::numeric_limits<double>::infinity(), value);
  }
  return add({.value = value});
}

TermId TermBuilder::leaf(Op op, Pace pace, int index) {
  return add({.op = op, .pace = pace, .index = index});
}

TermId TermBuilder::make(Op op, TermId a, TermId b, TermId c) {
  return add({.op = op, .operands = {a, b, c}});
}

TermId TermBuilder::add(Term term) {
  if (is_function(term.op)) {
    if (commutes(term.op) && term.operands[1] < term.operands[0]) {
      std::swap(term.operands[0], term.operands[1]);
    }
    term.pace = Pace::constant;
    for (const TermId id : term.used_operands()) term.pace = std::max(term.pace, terms_[id].pace);
    // A straight line between the ends of a block would give values that a step never has.
    if (term.pace == Pace::ramped && jumps(term.op)) term.pace = Pace::audio;
    if (const TermId same = simpler(term); same != no_term) return same;
  }
  const auto [place, is_new] = known_.try_emplace(
      {term.op, term.index, std::bit_cast<std::uint64_t>(term.value), term.operands},
      static_cast<TermId>(terms_.size()));
  if (is_new) terms_.push_back(term);
  return place->second;
}

bool TermBuilder::equals(TermId id, double value) const {
  return terms_[id].op == Op::constant && as_float(terms_[id].value) == value;
}

TermId TermBuilder::simpler(const Term& term) {
  const auto [a, b, c] = term.operands;
  if (term.pace == Pace::constant) {
    const auto value_of = [this](TermId id) { return id == no_term ? 0 : terms_[id].value; };
    return constant(fold_function(term.op, value_of(a), value_of(b), value_of(c)));
  }
  switch (term.op) {
    case Op::add:
      if (equals(a, 0)) return b;
      [[fallthrough]];
    case Op::subtract:
      return equals(b, 0) ? a : no_term;
    case Op::multiply:
      if (equals(a, 1) || equals(b, 0)) return b;
      if (equals(b, 1) || equals(a, 0)) return a;
      return a == b ? make(Op::square, a) : no_term;
    case Op::divide:
      return equals(b, 1) ? a : no_term;
    case Op::pow:
      return simpler_power(a, b);
    case Op::select:
      if (terms_[a].op != Op::constant) return no_term;
      return equals(a, 0) ? c : b;
    default:
      return no_term;
  }
}

TermId TermBuilder::simpler_power(TermId base, TermId exponent) {
  if (terms_[base].op == Op::constant && terms_[base].value > 0) {
    return make(Op::exp2, make(Op::multiply, exponent, make(Op::log2, base)));
  }
  const double power = terms_[exponent].value;
  if (terms_[exponent].op != Op::constant || power != std::floor(power) || power < 0 ||
      power > largest_unrolled_power) {
    return no_term;
  }
  TermId product = constant(1);
  for (int left = static_cast<int>(power); left > 0; left /= 2) {
    if (left % 2 == 1) product = make(Op::multiply, product, base);
    base = make(Op::square, base);
  }
  return product;
}

void prune(Formula& formula) {
  std::vector<bool> needed(formula.terms.size());
  std::vector<TermId> updates(formula.updates.size(), no_term);
  std::vector<TermId> writes(formula.writes.size(), no_term);
  std::vector<TermId> waiting = formula.outputs;
  while (!waiting.empty()) {
    const TermId id = waiting.back();
    waiting.pop_back();
    if (id == no_term || needed[id]) continue;
    needed[id] = true;
    const Term& term = formula.terms[id];
    waiting.insert(waiting.end(), term.operands.begin(), term.operands.end());
    if (term.op == Op::state) waiting.push_back(updates[term.index] = formula.updates[term.index]);
    if (term.op == Op::read) waiting.push_back(writes[term.index] = formula.writes[term.index]);
  }

  std::vector<TermId> new_ids(needed.size(), no_term);
  std::vector<Term> kept;
  for (std::size_t id = 0; id < needed.size(); ++id) {
    if (!needed[id]) continue;
    new_ids[id] = static_cast<TermId>(kept.size());
    for (TermId& operand : kept.emplace_back(formula.terms[id]).operands) {
      if (operand != no_term) operand = new_ids[operand];
    }
  }
  formula.terms = std::move(kept);
  formula.updates = std::move(updates);
  formula.writes = std::move(writes);
  renumber_roots(formula, new_ids);
}

void renumber_roots(Formula& formula, const std::vector<TermId>& new_ids) {
  for (std::vector<TermId>* roots : {&formula.outputs, &formula.updates, &formula.writes}) {
    for (TermId& root : *roots) {
      if (root != no_term) root = new_ids[root];
    }
  }
}

}  // namespace racksynth::formula
