#include "engine/formula/optimiser.hpp"

#include <algorithm>
#include <optional>

namespace racksynth::formula {
namespace {

/// Builds `formula` anew. `replace(terms, id, term)` is given each term with its new operands.
template <class Replace>
Formula rewritten(Formula formula, Replace replace) {
  TermBuilder terms;
  std::vector<TermId> new_ids;
  new_ids.reserve(formula.terms.size());
  for (Term term : formula.terms) {
    for (TermId& operand : term.operands) {
      if (operand != no_term) operand = new_ids[operand];
    }
    new_ids.push_back(replace(terms, static_cast<TermId>(new_ids.size()), term));
  }
  formula.terms = terms.take();
  renumber_roots(formula, new_ids);
  prune(formula);
  return formula;
}

Formula bound_to(Formula formula, const Surroundings& surroundings) {
  for (std::size_t i = 0; i < formula.outputs.size(); ++i) {
    if (!surroundings.outputs_used[i]) formula.outputs[i] = no_term;
  }
  return rewritten(std::move(formula), [&](TermBuilder& terms, TermId /*id*/, const Term& term) {
    if (term.op == Op::rate) return terms.constant(surroundings.rate);
    if (term.op != Op::input && term.op != Op::param) return terms.add(term);
    const Binding binding =
        (term.op == Op::input ? surroundings.inputs : surroundings.params)[term.index];
    return binding.pace == Pace::constant ? terms.constant(binding.value)
                                          : terms.leaf(term.op, binding.pace, term.index);
  });
}

std::vector<int> use_counts(const Formula& formula) {
  std::vector<int> uses(formula.terms.size());
  for (const Term& term : formula.terms) {
    for (const TermId operand : term.used_operands()) ++uses[operand];
  }
  for (const std::vector<TermId>* roots : {&formula.outputs, &formula.updates}) {
    for (const TermId root : *roots) {
      if (root != no_term) ++uses[root];
    }
  }
  return uses;
}

/// The terms on which a step depends. They keep their rounding: 41 / 41 is 1, but 41 · (1 / 41) is
/// just under, and a counter written with `floor` or `%` would miss its turn.
std::vector<bool> terms_before_steps(const Formula& formula) {
  std::vector<bool> exact(formula.terms.size());
  for (std::size_t id = exact.size(); id-- > 0;) {
    const Term& term = formula.terms[id];
    if (jumps(term.op)) exact[term.operands[0]] = true;
    if (!exact[id] && (!jumps(term.op) || term.op == Op::select)) continue;
    for (const TermId operand : term.used_operands()) exact[operand] = true;
  }
  return exact;
}

/// The operands of a product, the faster first.
std::pair<TermId, TermId> by_pace(const TermBuilder& terms, TermId a, TermId b) {
  return terms[a].pace >= terms[b].pace ? std::pair(a, b) : std::pair(b, a);
}

/// a · b, as x · (p · b) if `a` is x · p and both p and b are slower than x.
TermId gathered_product(TermBuilder& terms, TermId a, TermId b) {
  const auto [fast, slow] = by_pace(terms, a, b);
  if (terms[fast].op == Op::multiply && terms[slow].pace < terms[fast].pace) {
    const auto [x, factor] = by_pace(terms, terms[fast].operands[0], terms[fast].operands[1]);
    if (terms[factor].pace < terms[x].pace) {
      return terms.make(Op::multiply, x, terms.make(Op::multiply, factor, slow));
    }
  }
  return terms.make(Op::multiply, a, b);
}

Formula with_factors_gathered(Formula formula) {
  const std::vector<bool> exact = terms_before_steps(formula);
  return rewritten(std::move(formula), [&](TermBuilder& terms, TermId id, const Term& term) {
    const auto [a, b, c] = term.operands;
    if (exact[id]) return terms.add(term);
    if (term.op == Op::multiply) return gathered_product(terms, a, b);
    if (term.op == Op::divide && terms[b].pace < terms[a].pace) {
      return gathered_product(terms, a, terms.make(Op::divide, terms.constant(1), b));
    }
    return terms.add(term);
  });
}

/// Joins a term to an operand that nothing else uses, so that one instruction does both.
class Fuser {
 public:
  explicit Fuser(Formula& formula) : terms_(formula.terms), uses_(use_counts(formula)) {}

  void run() {
    for (Term& term : terms_) {
      if (term.op == Op::add) fuse_sum(term);
      if (term.op == Op::subtract) fuse_difference(term);
    }
    // Products come last, since one is better used as part of a sum.
    for (Term& term : terms_) {
      if (term.op == Op::multiply) fuse_product(term);
    }
  }

 private:
  /// The operands of `id`, if it is an `op` that `user` may absorb.
  [[nodiscard]] std::optional<std::pair<TermId, TermId>> absorb(const Term& user, TermId id,
                                                                Op op) const {
    const Term& inner = terms_[id];
    if (uses_[id] != 1 || inner.pace != user.pace) return std::nullopt;
    if (op == Op::multiply && inner.op == Op::square) {
      return std::pair(inner.operands[0], inner.operands[0]);
    }
    if (inner.op != op) return std::nullopt;
    return std::pair(inner.operands[0], inner.operands[1]);
  }

  static void become(Term& term, Op op, TermId a, TermId b, TermId c) {
    term.op = op;
    term.operands = {a, b, c};
  }

  void fuse_sum(Term& term) const {
    // The later operand first: it is the likelier to be the one that the loop waits for.
    for (const int side : {1, 0}) {
      const auto product = absorb(term, term.operands[side], Op::multiply);
      if (!product) continue;
      const TermId base = term.operands[1 - side];
      for (const auto& [step, amount] : {*product, std::pair(product->second, product->first)}) {
        const auto difference = absorb(term, step, Op::subtract);
        if (difference && difference->second == base) {
          return become(term, Op::mix, base, difference->first, amount);
        }
      }
      return become(term, Op::multiply_add, product->first, product->second, base);
    }
  }

  void fuse_difference(Term& term) const {
    const auto [a, b, c] = term.operands;
    if (const auto taken = absorb(term, b, Op::multiply)) {
      become(term, Op::subtract_product, taken->first, taken->second, a);
    } else if (const auto kept = absorb(term, a, Op::multiply)) {
      become(term, Op::multiply_subtract, kept->first, kept->second, b);
    }
  }

  void fuse_product(Term& term) const {
    for (const int side : {1, 0}) {
      if (const auto difference = absorb(term, term.operands[side], Op::subtract)) {
        return become(term, Op::scale_difference, difference->first, difference->second,
                      term.operands[1 - side]);
      }
    }
  }

  std::vector<Term>& terms_;
  std::vector<int> uses_;
};

void give_each_state_its_own_update(Formula& formula) {
  for (auto update = formula.updates.begin(); update != formula.updates.end(); ++update) {
    if (*update == no_term) continue;
    const Term& term = formula.terms[*update];
    const bool shared = std::find(formula.updates.begin(), update, *update) != update;
    if (!shared && !is_leaf(term.op) && term.pace == Pace::audio) continue;
    formula.terms.push_back({Op::copy, Pace::audio, 0, 0, {*update, no_term, no_term}});
    *update = static_cast<TermId>(formula.terms.size()) - 1;
  }
}

}  // namespace

Formula optimise(const Formula& formula, const Surroundings& surroundings) {
  Formula result = with_factors_gathered(bound_to(formula, surroundings));
  Fuser(result).run();
  prune(result);
  give_each_state_its_own_update(result);
  return result;
}

}  // namespace racksynth::formula
