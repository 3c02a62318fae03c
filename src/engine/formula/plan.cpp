#include "engine/formula/plan.hpp"

#include <algorithm>

#include "engine/block.hpp"
#include "engine/formula/feedback.hpp"
#include "engine/formula/loop_coder.hpp"

namespace racksynth::formula {
namespace {

class FormulaPlanner {
 public:
  FormulaPlanner(const Formula& formula, std::vector<int> levels)
      : formula_(formula),
        levels_(std::move(levels)),
        places_(levels_.size()),
        readers_left_(levels_.size()) {}

  Plan run() {
    count_readers();
    std::vector<std::vector<TermId>> by_level(2);
    for (TermId id = 0; id < std::ssize(levels_); ++id) {
      const Term& term = formula_.terms[id];
      if (term.pace != Pace::audio || (is_leaf(term.op) && term.op != Op::state)) {
        place_early(id);
      } else {
        by_level.resize(std::max<std::size_t>(by_level.size(), levels_[id] / 2 * 2 + 2));
        by_level[levels_[id]].push_back(id);
      }
    }
    for (std::size_t level = 0; level < by_level.size(); level += 2) {
      Stage& stage = plan_.stages.emplace_back();
      for (const TermId id : by_level[level]) stage.steps.push_back(block_step(id));
      stage.loop = loop_of(by_level[level + 1]);
    }
    for (const TermId id : formula_.outputs) {
      plan_.outputs.push_back(id == no_term ? std::nullopt : std::optional(places_[id]));
    }
    for (const TermId id : formula_.writes) plan_.lines_used.push_back(id != no_term);
    return std::move(plan_);
  }

  [[nodiscard]] int buffers() const { return buffers_; }

 private:
  [[nodiscard]] bool share_a_loop(TermId a, TermId b) const {
    return levels_[a] == levels_[b] && levels_[a] % 2 == 1;
  }

  /// Counts only the readers that need every frame of a term to be kept.
  void count_readers() {
    for (TermId id = 0; id < std::ssize(levels_); ++id) {
      if (formula_.terms[id].pace != Pace::audio) continue;
      for (const TermId operand : formula_.terms[id].used_operands()) {
        if (!share_a_loop(id, operand)) ++readers_left_[operand];
      }
    }
    for (const TermId id : formula_.outputs) {
      if (id != no_term) ++readers_left_[id];
    }
  }

  int take_slots(int count) { return (plan_.slots += count) - count; }

  int new_stream(StreamHome::Kind kind, int index) {
    plan_.streams.push_back({kind, index});
    return static_cast<int>(plan_.streams.size()) - 1;
  }

  void give_stream(TermId id) {
    const Op op = formula_.terms[id].op;
    const auto output = std::find(formula_.outputs.begin(), formula_.outputs.end(), id);
    int stream = 0;
    if (op == Op::input || op == Op::param) {
      stream = new_stream(StreamHome::Kind::given, 0);
    } else if (output != formula_.outputs.end()) {
      stream =
          new_stream(StreamHome::Kind::output, static_cast<int>(output - formula_.outputs.begin()));
    } else if (spare_streams_.empty()) {
      stream = new_stream(StreamHome::Kind::workspace, take_slots(block_frames));
      ++buffers_;
    } else {
      stream = spare_streams_.back();
      spare_streams_.pop_back();
    }
    places_[id] = {Pace::audio, stream};
  }

  /// Call after the reader has its own stream, which must not be that of an operand.
  void release_operands(TermId reader) {
    for (const TermId id : formula_.terms[reader].used_operands()) {
      if (share_a_loop(reader, id) || --readers_left_[id] > 0) continue;
      const Operand place = places_[id];
      if (place.pace == Pace::audio &&
          plan_.streams[place.index].kind == StreamHome::Kind::workspace) {
        spare_streams_.push_back(place.index);
      }
    }
  }

  /// For the terms that are ready before the first stage.
  void place_early(TermId id) {
    const Term& term = formula_.terms[id];
    if (term.pace == Pace::constant) {
      places_[id] = {Pace::constant, take_slots(1)};
      plan_.constants.push_back({places_[id].index, static_cast<float>(term.value)});
      return;
    }
    if (term.pace == Pace::audio) {
      give_stream(id);
    } else {
      places_[id] = {Pace::ramped, take_slots(2)};
      if (readers_left_[id] > 0) plan_.ramps.push_back(places_[id].index);
    }
    if (is_leaf(term.op)) {
      plan_.sources.push_back({term.op, term.index, places_[id]});
    } else {
      plan_.ramp_steps.push_back(step_of(id));
    }
  }

  [[nodiscard]] BlockStep step_of(TermId id) const {
    const Term& term = formula_.terms[id];
    BlockStep step{.op = term.op, .target = places_[id].index};
    for (int i = 0; i < arity(term.op); ++i) step.operands[i] = places_[term.operands[i]];
    return step;
  }

  BlockStep block_step(TermId id) {
    give_stream(id);
    release_operands(id);
    return step_of(id);
  }

  Loop loop_of(const std::vector<TermId>& members) {
    if (members.empty()) return {};
    LoopTerms terms{.members = members};
    for (const TermId id : members) {
      if (readers_left_[id] == 0) continue;
      terms.results.push_back(id);
      give_stream(id);
    }
    for (const TermId id : members) release_operands(id);
    return code_loop(formula_, terms, places_, plan_.slots);
  }

  const Formula& formula_;
  std::vector<int> levels_;
  std::vector<Operand> places_;
  std::vector<int> readers_left_;
  std::vector<int> spare_streams_;
  int buffers_ = 0;
  Plan plan_;
};

/// Needs buffers only for noise and the trigger.
std::vector<int> levels_of_one_loop(const Formula& formula) {
  static_assert(max_noises + 1 <= max_buffers);
  std::vector<int> levels;
  levels.reserve(formula.terms.size());
  for (const Term& term : formula.terms) {
    const bool computed = term.pace == Pace::audio && (!is_leaf(term.op) || term.op == Op::state);
    levels.push_back(computed ? 1 : 0);
  }
  return levels;
}

}  // namespace

Plan make_plan(const Formula& formula) {
  FormulaPlanner staged(formula, feedback_levels(formula));
  Plan plan = staged.run();
  if (staged.buffers() <= max_buffers) return plan;
  return FormulaPlanner(formula, levels_of_one_loop(formula)).run();
}

}  // namespace racksynth::formula
