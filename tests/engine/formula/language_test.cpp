#include <cmath>
#include <numbers>
#include <random>

#include "engine/formula/formula_patch.hpp"
#include "engine/instruction_set.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

float value_of_code(const std::string& code, float in) {
  return FormulaText{code}.applied_to(Samples(block_frames, in)).back();
}

std::string fault_in(const FormulaText& text) {
  try {
    (void)text.type();
  } catch (const InputError& error) {
    return std::to_string(error.where().column) + ": " + error.reason();
  }
  return "none";
}

std::string times(const std::string& text, int count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

TEST_CASE("an expression means the same whether it is folded or computed") {
  const std::vector<std::pair<std::string, double>> cases{
      {"1 + x * 2", 7},
      {"10 - x - 2", 5},
      {"36 / x / 2", 6},
      {"-x ^ 2", -9},
      {"2 ^ x ^ 2", 512},
      {"x ^ -1", 1.0 / 3},
      {"pow(-2, x)", -8},
      {"pow(-2, x + 1)", 16},
      {"pow(x - 3, x - 3)", 1},
      {"pow(x - 3, 0.5)", 0},
      {"-x % 2", 1},
      {"(x + 38) % 41", 0},
      {"floor((x + 38) / 41)", 1},
      {"floor(-x / 2)", -2},
      {"floor(x * 1e10) / 1e10", 3},
      {"frac(-x / 4)", 0.25},
      {"round(x / 2)", 2},
      {"sign(-x) + sign(x - 3)", -1},
      {"x + 1 > 3 == 1", 1},
      {"(x <= 3) + (x >= 3) + (x < 3) + (x != 3)", 2},
      {"x || 0 && 0", 1},
      {"(x && -2) + !x", 1},
      {"x < 2 ? 5 : x < 4 ? 6 : 7", 6},
      {"select(x - 3, 1 / (x - 3), 4)", 4},
      {"exp(-1 / (x - 3))", 0},
      {"mix(1, x, .25) + clamp(x, 0, 2e0)", 3.5},
      {"log2(exp2(x))", 3},
      {"x * rate / 1000 + frequency + note.gate + velocity", 586},
  };
  for (const auto& [expression, expected] : cases) {
    CAPTURE(expression);
    const double margin = 1e-6 * std::abs(expected);
    CHECK_THAT(value_of_code("x = 3; out = " + expression, 0), WithinAbs(expected, margin));
    CHECK_THAT(value_of_code("x = in; out = " + expression, 3), WithinAbs(expected, margin));
  }
}

TEST_CASE("statements may have comments, span lines, and use any line ending") {
  CHECK(value_of_code("# half\r\n\r\na = in +  # more\r\n 1;; a *= max(2,\n 1\n)\nout = a", 3) ==
        8);
}

TEST_CASE("a module's own name hides a built-in one, whose long form remains") {
  const FormulaText text{.code = "out = rate + sample_rate",
                         .params = {{.name = "rate", .max = 9, .initial = 5}}};
  CHECK(text.applied_to(Samples(block_frames)).back() == 48005);
}

TEST_CASE("the functions are within two millionths of the C library's") {
  struct Case {
    std::string name;
    double (*exact)(double);
    double first, last;
  };
  const std::vector<Case> cases{{"sin", std::sin, -7, 7},        {"cos", std::cos, -7, 7},
                                {"tan", std::tan, -1.4, 1.4},    {"tanh", std::tanh, -99, 99},
                                {"exp", std::exp, -99, 10},      {"log", std::log, 1e-9, 99},
                                {"sqrt", std::sqrt, 0, 99},      {"atan", std::atan, -40, 40},
                                {"log10", std::log10, 1e-9, 99}, {"ceil", std::ceil, -8, 8}};
  for (const Case& each : cases) {
    Samples input(4096);
    for (std::size_t i = 0; i < input.size(); ++i) {
      input[i] =
          static_cast<float>(std::lerp(each.first, each.last, static_cast<double>(i) / 4096));
    }
    for (const InstructionSet* set : instruction_sets()) {
      const Samples output =
          FormulaText{"out = " + each.name + "(in)"}.applied_to(input, {.instruction_set = set});
      double worst = 0;
      for (std::size_t i = 0; i < input.size(); ++i) {
        const double exact = each.exact(input[i]);
        worst = std::max(worst, std::abs(output[i] - exact) / std::max(std::abs(exact), 1.0));
      }
      CAPTURE(each.name, set->name);
      CHECK(peak(output) > 0.9);
      CHECK(worst < 2e-6);
    }
  }
}

TEST_CASE("a fault in the code is named, at its column") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"out = in * cutof", R"(12: unknown name "cutof"; did you mean "cutoff"?)"},
      {"out = tahn(in)", R"(7: unknown function "tahn"; did you mean "tanh"?)"},
      {"y = y + in; out = y", R"(5: "y" is used before it is set)"},
      {"out = min(in)", "7: min takes 2 arguments, not 1"},
      {"out = (in\nx = 2", "7: this bracket is never closed"},
      {"out = in)", "9: expected an operator or a new line"},
      {"out = in +", "11: expected a number, a name or \"(\", not the end of the code"},
      {"out = in ? 1\n", "13: expected \":\", not the end of the line"},
      {"out = 2pi", R"(7: "2pi" is not a number)"},
      {"out = 1e39", R"(7: the number "1e39" is out of range)"},
      {"out = in × 2", R"(10: unexpected character "×")"},
      {"out = in ** 2", R"(10: unexpected "**"; a power is written with "^")"},
      {"out = in // half", R"(10: unexpected "//"; a comment starts with "#")"},
      {"out in", R"(5: expected "=" after "out")"},
      {"in = 1", R"(1: "in" is an input)"},
      {"cutoff = 1", R"(1: "cutoff" is a parameter)"},
      {"x = in", R"(1: the code never sets the output "out")"},
      {"", R"(1: the code never sets the output "out")"},
      {"out = in", R"(1: the code never writes to the delay line "line0")"},
      {"out = read(lime0, 1)", R"(12: unknown delay line "lime0"; did you mean "line0"?)"},
      {"out = line0", R"(7: "line0" is a delay line)"},
      {"write(line0, 1); write(line0, 2)", R"(18: the delay line "line0" is written twice)"},
  };
  for (const auto& [code, fault] : cases) {
    const FormulaText text{.code = code, .params = {{.name = "cutoff"}}, .line_seconds = {1}};
    CHECK(fault_in(text).substr(0, fault.size()) == fault);
  }
}

TEST_CASE("code is accepted up to each limit, and refused past it") {
  const auto nested = [](int depth) {
    return "out = " + times("(", depth) + "in" + times(")", depth);
  };
  CHECK(fault_in({nested(formula::max_nesting)}) == "none");
  CHECK_THAT(fault_in({nested(formula::max_nesting + 1)}),
             ContainsSubstring("nested more than 32"));
  for (const char* opening : {"-", "in^", "in?in:", "in?"}) {
    CHECK_THAT(fault_in({"out = " + times(opening, 9000) + "in"}), ContainsSubstring("nested"));
  }
  const auto chain = [](int length) { return "out = in\n" + times("out += in\n", length); };
  CHECK(value_of_code(chain(formula::max_terms - 1), 1) == formula::max_terms);
  CHECK_THAT(fault_in({chain(formula::max_terms)}), ContainsSubstring("the limit is 512"));
  CHECK_THAT(fault_in({chain(7000)}), ContainsSubstring("longer than 64 KiB"));
  CHECK_THAT(fault_in({"out = 0" + times(" + noise()", 9)}), ContainsSubstring("at most 8"));
}

TEST_CASE("damaged code is refused or plays, and never gives a sample that is not finite") {
  const std::string whole =
      "a = tanh(in * 3) / (s + .5); s = a > 0 ? a ^ s : log(s - 1) % 2\n"
      "write(line0, s * noise()); out = read(line0, a / 9) + exp(s * 99)";
  std::mt19937 random(7);
  int played = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    FormulaText text{.code = whole, .states = {"s"}, .line_seconds = {0.01F}};
    for (int edit = trial % 3; edit >= 0; --edit) {
      const std::string piece = whole.substr(random() % whole.size(), random() % 4);
      text.code.replace(random() % text.code.size(), random() % 4, piece);
    }
    if (fault_in(text) != "none") continue;
    ++played;
    INFO(text.code);
    REQUIRE(peak(text.applied_to(sine(1000, 1, 0.004))) < 1e7);
  }
  CHECK(played > 100);
}

}  // namespace
}  // namespace racksynth::test
