#include "engine/formula/random_formula.hpp"

namespace racksynth::test {
namespace {

/// A pattern of code, and what it means. `bound` limits the result given limits on A, B and C.
struct CodeShape {
  const char* pattern;
  double (*bound)(double a, double b, double c);
  Interval (*value)(Interval a, Interval b, Interval c);
};

Interval sine_of(Interval x, double turn) {
  return Interval(std::sin(x.middle() + turn)).widened(std::min(x.width() / 2, 2.0));
}
Interval tanh_of(Interval x) {
  return through([](double v) { return std::tanh(v); }, x);
}
Interval floor_of(Interval x) {
  return through([](double v) { return std::floor(v); }, x);
}
Interval chosen(Interval truth, Interval yes, Interval no) {
  if (truth.width() > 0) return hull(yes, no);
  return truth.low != 0 ? yes : no;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are whole expressions.
#define CODE_SHAPE(pattern, bound, value)                                                      \
  CodeShape {                                                                                  \
    pattern,                                                                                   \
        []([[maybe_unused]] double a, [[maybe_unused]] double b,                               \
           [[maybe_unused]] double c) -> double { return bound; },                             \
        [](Interval a, [[maybe_unused]] Interval b, [[maybe_unused]] Interval c) -> Interval { \
          return value;                                                                        \
        }                                                                                      \
  }
// NOLINTEND(bugprone-macro-parentheses)

// clang-format off
const CodeShape tanh_shape = CODE_SHAPE("tanh(A)", 1, tanh_of(a));
const CodeShape sum_shape = CODE_SHAPE("A + B", a + b, a + b);
const CodeShape damped_shape = CODE_SHAPE("clamp(A / 4, -2, 2)", 2, smaller(larger(a * 0.25, -2), 2));
const std::array code_shapes{
    tanh_shape, sum_shape, damped_shape,
    CODE_SHAPE("A - B", a + b, a - b),
    CODE_SHAPE("A * B", a * b, a * b),
    CODE_SHAPE("A * B * C", a * b * c, a * b * c),
    CODE_SHAPE("A * B + C", a * b + c, a * b + c),
    CODE_SHAPE("A * B - C", a * b + c, a * b - c),
    CODE_SHAPE("A - B * C", a + b * c, a - b * c),
    CODE_SHAPE("(A - B) * C", (a + b) * c, (a - b) * c),
    CODE_SHAPE("A + C * (B - A)", a + c * (a + b), a * (1 - c) + b * c),
    CODE_SHAPE("mix(A, B, C)", a + c * (a + b), a * (1 - c) + b * c),
    CODE_SHAPE("-A", a, 0 - a),
    CODE_SHAPE("A ^ 3", a * a * a, a * a * a),
    CODE_SHAPE("A / (1 + abs(B))", a, a * through([](double v) { return 1 / (1 + v); }, magnitude(b))),
    CODE_SHAPE("sin(A)", 1, sine_of(a, 0)),
    CODE_SHAPE("cos(A)", 1, sine_of(a, std::acos(0.0))),
    CODE_SHAPE("tan(tanh(A))", 1.6, through([](double v) { return std::tan(v); }, tanh_of(a).rounded())),
    CODE_SHAPE("exp(-abs(A))", 1, through([](double v) { return std::exp(-v); }, magnitude(a))),
    CODE_SHAPE("log(1 + abs(A))", a, through([](double v) { return std::log(1 + v); }, magnitude(a))),
    CODE_SHAPE("sqrt(1 + abs(A))", 1 + a, through([](double v) { return std::sqrt(1 + v); }, magnitude(a))),
    CODE_SHAPE("pow(1 + abs(A), tanh(B))", 1 + a, through([](double v) { return std::exp(v); },
        through([](double v) { return std::log(1 + v); }, magnitude(a)) * tanh_of(b).rounded())),
    CODE_SHAPE("min(A, B)", std::max(a, b), smaller(a, b)),
    CODE_SHAPE("max(A, B)", std::max(a, b), larger(a, b)),
    CODE_SHAPE("clamp(A, B, C)", std::max({a, b, c}), smaller(larger(a, b), c)),
    CODE_SHAPE("floor(A + 0.37)", a + 1, floor_of((a + 0.37).rounded())),
    CODE_SHAPE("frac(A + 0.37)", 1, a + 0.37 - floor_of((a + 0.37).rounded())),
    CODE_SHAPE("A < B", 1, is_below(a, b)),
    CODE_SHAPE("A >= B", 1, 1 - is_below(a, b)),
    CODE_SHAPE("A > 0.13 ? B : C", std::max(b, c), chosen(is_below(0.13, a), b, c)),
    CODE_SHAPE("A == 1 ? B : C", std::max(b, c), chosen(is_below(a, 1) + is_below(1, a), c, b)),
};
// clang-format on
#undef CODE_SHAPE

/// The polynomial through the samples around `delay`: four, or two below a delay of 2.
Interval sample_back(const std::vector<Interval>& line, double delay) {
  delay = std::clamp(delay, 1.0, double{RandomFormula::line_frames});
  const int whole = static_cast<int>(delay);
  const int first = whole < 2 ? 1 : whole - 1;
  const int last = whole < 2 ? 2 : whole + 2;
  Interval sum;
  for (int back = first; back <= last && back <= std::ssize(line); ++back) {
    double weight = 1;
    for (int other = first; other <= last; ++other) {
      if (other != back) weight *= (delay - other) / (back - other);
    }
    sum = sum + line[line.size() - back] * weight;
  }
  return sum;
}

}  // namespace

struct RandomFormula::Tree {
  std::string text;
  double bound = 0;
  const CodeShape* shape = nullptr;
  std::vector<TreePtr> branches;
  int variable = -1;
  int line = -1;  ///< Read at a delay that its branch moves.
  double number = 0;

  static TreePtr of(const CodeShape& shape, const std::vector<TreePtr>& branches) {
    Tree tree{.text = "(", .shape = &shape, .branches = branches};
    for (const char c : std::string(shape.pattern)) {
      tree.text += c >= 'A' && c <= 'C' ? branches[c - 'A']->text : std::string(1, c);
    }
    tree.text += ')';
    const auto bound_of = [&](std::size_t i) {
      return i < branches.size() ? branches[i]->bound : 0;
    };
    tree.bound = shape.bound(bound_of(0), bound_of(1), bound_of(2));
    const auto result = std::make_shared<const Tree>(std::move(tree));
    return result->bound > 16 ? of(tanh_shape, {result}) : result;
  }
};

RandomFormula::RandomFormula(unsigned seed)
    : random_(seed), names_(given_names.begin(), given_names.end()) {
  for (int i = pick(5); i > 0; --i) names_.push_back(states_.emplace_back("s" + std::to_string(i)));
  bounds_.assign(names_.size(), 2);

  // Long formulas that keep all their values need more buffers and chains than usual ones.
  const bool long_one = pick(5) == 0;
  std::vector<TreePtr> kept;
  for (int i = long_one ? 36 : 2 + pick(8); i > 0; --i) {
    const bool to_state = !states_.empty() && pick(3) == 0;
    TreePtr value = expression(long_one ? 1 : pick(3));
    if (to_state && value->bound > 2) value = Tree::of(damped_shape, {value});
    const std::string name =
        to_state ? states_[pick(static_cast<int>(states_.size()))] : "t" + std::to_string(i);
    const int variable = assign(name, value);
    kept.push_back(std::make_shared<const Tree>(
        Tree{.text = name, .bound = bounds_[variable], .variable = variable}));
  }
  for (int line = 0; line < line_count; ++line) {
    const std::string name = "w" + std::to_string(line);
    written_[line] = assign(name, Tree::of(damped_shape, {expression(1)}));
    code_ += "write(line" + std::to_string(line) + ", " + name + ")\n";
  }
  for (const TreePtr& part : std::vector(kept.rbegin() + 1, kept.rend())) {
    const int total = assign("total", Tree::of(sum_shape, {kept.back(), part}));
    kept.back() = std::make_shared<const Tree>(
        Tree{.text = "total", .bound = bounds_[total], .variable = total});
  }
  assign("out.left", expression(pick(3)));
  assign("out.right", kept.back());
}

int RandomFormula::assign(const std::string& name, const TreePtr& value) {
  const auto variable = std::find(names_.begin(), names_.end(), name) - names_.begin();
  if (variable == std::ssize(names_)) {
    names_.push_back(name);
    bounds_.push_back(0);
  }
  bounds_[variable] = std::max(bounds_[variable], value->bound);
  statements_.emplace_back(variable, value);
  code_ += name + " = " + value->text + '\n';
  return static_cast<int>(variable);
}

RandomFormula::TreePtr RandomFormula::leaf() {
  if (pick(6) == 0) {
    const double number = (pick(25) - 8) / 8.0;
    return std::make_shared<const Tree>(
        Tree{.text = '(' + std::to_string(number) + ')', .bound = 2, .number = number});
  }
  const int given = static_cast<int>(given_names.size());
  const int own = static_cast<int>(names_.size()) - given;
  const int variable = own > 0 && pick(2) == 0 ? given + pick(own) : pick(given);
  return std::make_shared<const Tree>(
      Tree{.text = names_[variable], .bound = bounds_[variable], .variable = variable});
}

RandomFormula::TreePtr RandomFormula::expression(int depth) {
  if (depth == 0) return leaf();
  if (pick(14) == 0) {
    const TreePtr sway = leaf();
    const int line = pick(line_count);
    const double frames = pick(2 * line_frames + 8) / 2.0;
    const std::string text = "read(line" + std::to_string(line) + ", (" + std::to_string(frames) +
                             " + " + sway->text + ") / rate)";
    return std::make_shared<const Tree>(
        Tree{.text = text, .bound = 2.5, .branches = {sway}, .line = line, .number = frames});
  }
  const CodeShape& shape = code_shapes[pick(static_cast<int>(code_shapes.size()))];
  std::vector<TreePtr> branches;
  for (const char letter : {'A', 'B', 'C'}) {
    if (std::string(shape.pattern).find(letter) == std::string::npos) break;
    branches.push_back(expression(pick(depth + 1) == 0 ? 0 : depth - 1));
  }
  return Tree::of(shape, branches);
}

Interval RandomFormula::evaluate(const Tree& tree, const Voice& voice) {
  if (tree.variable >= 0) return voice.variables[tree.variable];
  if (tree.branches.empty()) return tree.number;
  std::array<Interval, 3> parts;
  for (std::size_t i = 0; i < tree.branches.size(); ++i) {
    parts[i] = evaluate(*tree.branches[i], voice);
  }
  Interval value(-tree.bound, tree.bound);
  if (tree.shape != nullptr) {
    value = tree.shape->value(parts[0], parts[1], parts[2]);
  } else if (const Interval delay = (parts[0] + tree.number).rounded(); delay.width() < 0.01) {
    const std::vector<Interval>& line = voice.lines[tree.line];
    value =
        hull(sample_back(line, delay.low), sample_back(line, delay.high)).widened(delay.width());
  }
  return smaller(larger(value, -tree.bound), tree.bound).rounded();
}

std::array<Interval, 2> RandomFormula::next_sample(Voice& voice, const Given& given) const {
  voice.variables.resize(names_.size());
  std::copy(given.begin(), given.end(), voice.variables.begin());
  for (const auto& [variable, value] : statements_) {
    voice.variables[variable] = evaluate(*value, voice);
  }
  for (int line = 0; line < line_count; ++line) {
    voice.lines[line].push_back(voice.variables[written_[line]]);
  }
  return {voice.variables[names_.size() - 2], voice.variables.back()};
}

}  // namespace racksynth::test
