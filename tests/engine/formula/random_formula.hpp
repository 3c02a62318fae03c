// Random formulas, with a plain evaluator that takes one sample of one voice at a time. It shares
// nothing with the engine: it walks the tree that the code was printed from.
#pragma once

#include <array>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "engine/formula/interval.hpp"

namespace racksynth::test {

class RandomFormula {
 public:
  /// What the formula may read. None is larger than 2, and `switch` is 0, 1 or 2.
  static constexpr std::array given_names{"in",     "side",   "knob",     "per_voice", "fast",
                                          "moving", "switch", "velocity", "trigger"};
  static constexpr int line_count = 2;
  static constexpr int line_frames = 48;
  using Given = std::array<Interval, given_names.size()>;

  struct Voice {
    std::vector<Interval> variables;
    std::array<std::vector<Interval>, line_count> lines;
  };

  explicit RandomFormula(unsigned seed);

  [[nodiscard]] const std::string& code() const { return code_; }
  [[nodiscard]] const std::vector<std::string>& states() const { return states_; }

  /// Returns `out.left` and `out.right`.
  std::array<Interval, 2> next_sample(Voice& voice, const Given& given) const;

 private:
  struct Tree;
  using TreePtr = std::shared_ptr<const Tree>;

  int pick(int count) { return static_cast<int>(random_() % count); }
  TreePtr leaf();
  TreePtr expression(int depth);
  int assign(const std::string& name, const TreePtr& value);
  static Interval evaluate(const Tree& tree, const Voice& voice);

  std::mt19937 random_;
  std::string code_;
  std::vector<std::string> states_;
  std::vector<std::string> names_;
  std::vector<double> bounds_;  ///< On the size of each variable.
  std::vector<std::pair<int, TreePtr>> statements_;
  std::array<int, line_count> written_{};  ///< The variable that goes into each line.
};

}  // namespace racksynth::test
