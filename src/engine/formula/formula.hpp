// A formula as a graph of terms: what the parser makes, the optimiser improves and the planner
// reads. Nothing here runs on the audio thread.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <tuple>
#include <vector>

namespace racksynth::formula {

enum class Op : std::uint8_t {
  // Functions of one operand. Angles are in turns.
  copy,
  square,
  abs,
  sqrt,
  floor,
  frac,
  sin,
  cos,
  tan,
  tanh,
  exp2,
  log2,
  // Of two. A comparison gives 0 or 1.
  add,
  subtract,
  multiply,
  divide,
  min,
  max,
  pow,
  less,
  less_equal,
  equal,
  not_equal,
  // Of three.
  select,
  clamp,
  mix,                ///< a + (b - a)·c
  multiply_add,       ///< a·b + c
  multiply_subtract,  ///< a·b - c
  subtract_product,   ///< c - a·b
  scale_difference,   ///< (a - b)·c
  // Delay lines.
  read,   ///< What was written this many frames ago.
  write,  ///< Has no value.
  // Leaves.
  constant,
  rate,
  input,
  param,
  note,
  trigger,
  noise,
  state,  ///< As the last frame left it.
};

inline constexpr int function_count = static_cast<int>(Op::read);

constexpr bool is_function(Op op) { return op < Op::read; }
constexpr bool is_leaf(Op op) { return op >= Op::constant; }

constexpr int arity(Op op) {
  if (is_leaf(op)) return 0;
  if (op < Op::add || !is_function(op)) return 1;
  return op < Op::select ? 2 : 3;
}

/// Whether the first two operands may change places.
constexpr bool commutes(Op op) {
  return op == Op::add || op == Op::multiply || op == Op::equal || op == Op::not_equal ||
         op == Op::multiply_add || op == Op::multiply_subtract || op == Op::subtract_product;
}

/// Whether the result can jump while the operands move smoothly.
constexpr bool jumps(Op op) {
  return op == Op::floor || op == Op::frac || (op >= Op::less && op <= Op::select);
}

/// How often a term has to be computed.
enum class Pace : std::uint8_t {
  constant,
  ramped,  ///< At the two ends of a block, with a straight line between.
  audio
};

enum class NoteValue : std::uint8_t { frequency, gate, velocity, pitch, pressure, timbre, random };

/// A place in Formula::terms.
using TermId = int;
inline constexpr TermId no_term = -1;

struct Term {
  Op op = Op::constant;
  Pace pace = Pace::constant;
  int index = 0;     ///< Which input, parameter, NoteValue, noise, state or delay line.
  double value = 0;  ///< Of a constant.
  std::array<TermId, 3> operands{no_term, no_term, no_term};

  [[nodiscard]] std::span<const TermId> used_operands() const {
    return {operands.data(), static_cast<std::size_t>(arity(op))};
  }
};

/// The three lists of roots hold no_term where nothing needs the result.
struct Formula {
  std::vector<Term> terms;  ///< Each comes after its operands.
  std::vector<TermId> outputs;
  std::vector<TermId> updates;  ///< The value that each state has in the next frame.
  std::vector<TermId> writes;   ///< For each delay line.
  int noises = 0;
};

/// Collects terms. A term that is asked for twice exists once, and one whose value is already known
/// is not made at all.
class TermBuilder {
 public:
  TermId constant(double value);
  TermId leaf(Op op, Pace pace, int index = 0);
  /// For a function.
  TermId make(Op op, TermId a, TermId b = no_term, TermId c = no_term);
  /// For any term whose operands are in this builder.
  TermId add(Term term);

  const Term& operator[](TermId id) const { return terms_[id]; }
  std::vector<Term> take() { return std::move(terms_); }

 private:
  /// Another term with the same value, or no_term.
  TermId simpler(const Term& term);
  TermId simpler_power(TermId base, TermId exponent);
  [[nodiscard]] bool equals(TermId id, double value) const;

  std::vector<Term> terms_;
  std::map<std::tuple<Op, int, std::uint64_t, std::array<TermId, 3>>, TermId> known_;
};

/// Drops the terms, states and delay lines on which no output depends.
void prune(Formula& formula);

/// Replaces each root by its entry in `new_ids`.
void renumber_roots(Formula& formula, const std::vector<TermId>& new_ids);

}  // namespace racksynth::formula
