#include "engine/formula/loop_coder.hpp"

#include <algorithm>

namespace racksynth::formula {
namespace {

class LoopCoder {
 public:
  LoopCoder(const Formula& formula, const LoopTerms& loop, const std::vector<Operand>& places,
            int& slots)
      : formula_(formula), terms_(loop), places_(places), slots_(slots), notes_(places.size()) {}

  Loop run() {
    survey();
    begin();
    for (const TermId id : terms_.members) {
      if (notes_[id].done) continue;
      emit(id, Sink::both);
      while (extend_chain()) {
      }
    }
    drop_needless_stores();
    finish();
    return std::move(loop_);
  }

 private:
  static constexpr int no_slot = -1;

  struct Notes {
    std::vector<TermId> users;  ///< Within the loop.
    int height = 0;             ///< The longest chain of users.
    TermId state = no_term;     ///< That this term updates.
    int slot = no_slot;
    bool done = true;
    bool must_store = false;
  };

  void survey() {
    for (auto id = terms_.members.rbegin(); id != terms_.members.rend(); ++id) {
      const Term& term = formula_.terms[*id];
      notes_[*id].done = term.op == Op::state;
      if (term.op == Op::state) notes_[formula_.updates[term.index]].state = *id;
      for (const TermId operand : term.used_operands()) {
        notes_[operand].users.push_back(*id);
        notes_[operand].height = std::max(notes_[operand].height, notes_[*id].height + 1);
      }
    }
  }

  void begin() {
    for (const TermId id : terms_.members) {
      if (formula_.terms[id].op != Op::state) continue;
      notes_[id].slot = slots_++;
      loop_.states.push_back({notes_[id].slot, formula_.terms[id].index});
    }
    // Results leave at the end of the frame, when a state's slot already holds its next value.
    for (const TermId id : terms_.results) {
      notes_[id].must_store = true;
      if (formula_.terms[id].op != Op::state) continue;
      copy(notes_[id].slot, slots_);
      loop_.results.push_back({slots_++, places_[id].index});
    }
  }

  void finish() {
    for (const TermId id : terms_.members) {
      const Notes& notes = notes_[id];
      if (notes.state == no_term || notes.slot == notes_[notes.state].slot) continue;
      copy(notes.slot, notes_[notes.state].slot);
    }
    for (const TermId id : terms_.results) {
      if (formula_.terms[id].op == Op::state) continue;
      loop_.results.push_back({notes_[id].slot, places_[id].index});
    }
  }

  void copy(int from, int to) {
    loop_.code.push_back({.operands = {from}, .target = to});
    coded_.push_back(no_term);
  }

  /// Whether `id` can be stored straight into the state that it updates.
  [[nodiscard]] bool is_last_reader(TermId id) const {
    const std::vector<TermId>& readers = notes_[notes_[id].state].users;
    return std::all_of(readers.begin(), readers.end(),
                       [&](TermId reader) { return reader == id || notes_[reader].done; });
  }

  [[nodiscard]] bool is_ready(TermId id) const {
    const std::span<const TermId> operands = formula_.terms[id].used_operands();
    return !notes_[id].done && (notes_[id].state == no_term || is_last_reader(id)) &&
           std::all_of(operands.begin(), operands.end(),
                       [&](TermId operand) { return notes_[operand].done; });
  }

  /// Hands the accumulator to the user with the most work waiting for it, once the other users
  /// have read it in passing.
  bool extend_chain() {
    const std::vector<TermId>& users = notes_[accumulator_].users;
    TermId heir = no_term;
    for (const TermId id : users) {
      if (is_ready(id) && (heir == no_term || notes_[id].height >= notes_[heir].height)) heir = id;
    }
    if (heir == no_term) return false;
    for (const TermId id : users) {
      if (id != heir && is_ready(id) && is_light(formula_.terms[id].op)) emit(id, Sink::slot);
    }
    emit(heir, Sink::both);
    return true;
  }

  void emit(TermId id, Sink sink) {
    if (loop_.code.size() % longest_chain == 0) accumulator_ = no_term;
    Term term = formula_.terms[id];
    if (commutes(term.op) && term.operands[1] == accumulator_) {
      std::swap(term.operands[0], term.operands[1]);
    }
    Instruction instruction{.op = term.op, .sink = sink};
    for (int i = 0; i < arity(term.op); ++i) {
      if (term.operands[i] == accumulator_ && instruction.accumulated == no_operand) {
        instruction.accumulated = i;
      } else {
        instruction.operands[i] = slot_to_read(term.operands[i]);
      }
    }
    if (!is_function(term.op)) instruction.operands[1] = term.index;

    Notes& notes = notes_[id];
    const bool in_place = notes.state != no_term && is_last_reader(id);
    instruction.target = notes.slot = in_place ? notes_[notes.state].slot : slots_++;
    notes.must_store = notes.must_store || notes.state != no_term;
    notes.done = true;
    if (sink == Sink::both) accumulator_ = id;
    loop_.code.push_back(instruction);
    coded_.push_back(id);
  }

  int slot_to_read(TermId id) {
    Notes& notes = notes_[id];
    notes.must_store = true;
    if (notes.slot != no_slot) return notes.slot;
    const Operand place = places_[id];
    if (place.pace == Pace::constant) return place.index;
    notes.slot = slots_++;
    (place.pace == Pace::ramped ? loop_.ramps : loop_.streams).push_back({notes.slot, place.index});
    return notes.slot;
  }

  void drop_needless_stores() {
    for (std::size_t i = 0; i < coded_.size(); ++i) {
      Instruction& instruction = loop_.code[i];
      if (instruction.sink == Sink::both && is_light(instruction.op) &&
          !notes_[coded_[i]].must_store) {
        instruction.sink = Sink::accumulator;
      }
    }
  }

  const Formula& formula_;
  const LoopTerms& terms_;
  const std::vector<Operand>& places_;
  int& slots_;
  std::vector<Notes> notes_;
  Loop loop_;
  std::vector<TermId> coded_;  ///< The term of each instruction.
  TermId accumulator_ = no_term;
};

}  // namespace

Loop code_loop(const Formula& formula, const LoopTerms& loop, const std::vector<Operand>& places,
               int& slots) {
  return LoopCoder(formula, loop, places, slots).run();
}

}  // namespace racksynth::formula
