#include "engine/formula/feedback.hpp"

#include <algorithm>

namespace racksynth::formula {
namespace {

/// Tarjan's search for strongly connected components, which finishes each after all that it needs.
class LoopFinder {
 public:
  explicit LoopFinder(const Formula& formula)
      : needs_(formula.terms.size()), order_(needs_.size()), levels_(needs_.size(), unplaced) {
    for (TermId id = 0; id < std::ssize(needs_); ++id) {
      const Term& term = formula.terms[id];
      for (const TermId operand : term.used_operands()) needs_[id].push_back(operand);
      if (term.op == Op::state) tie(id, formula.updates[term.index]);
      if (term.op == Op::read) tie(id, formula.writes[term.index]);
    }
  }

  std::vector<int> run() {
    for (TermId id = 0; id < std::ssize(needs_); ++id) {
      if (order_[id] == 0) visit(id);
    }
    return levels_;
  }

 private:
  static constexpr int unplaced = -1;

  void tie(TermId a, TermId b) {
    needs_[a].push_back(b);
    needs_[b].push_back(a);
  }

  /// Returns the order of the earliest unplaced term that `id` leads back to.
  int visit(TermId id) {
    const std::size_t first = path_.size();
    path_.push_back(id);
    int earliest = order_[id] = ++visits_;
    for (const TermId needed : needs_[id]) {
      if (levels_[needed] != unplaced) continue;
      earliest = std::min(earliest, order_[needed] == 0 ? visit(needed) : order_[needed]);
    }
    if (earliest == order_[id]) {
      place(std::span(path_).subspan(first));
      path_.resize(first);
    }
    return earliest;
  }

  void place(std::span<const TermId> component) {
    int level = 0;
    for (const TermId id : component) {
      for (const TermId needed : needs_[id]) level = std::max(level, levels_[needed]);
    }
    if ((level % 2 == 1) != (component.size() > 1)) ++level;
    for (const TermId id : component) levels_[id] = level;
  }

  std::vector<std::vector<TermId>> needs_;
  std::vector<int> order_;
  std::vector<int> levels_;
  std::vector<TermId> path_;
  int visits_ = 0;
};

}  // namespace

std::vector<int> feedback_levels(const Formula& formula) { return LoopFinder(formula).run(); }

}  // namespace racksynth::formula
