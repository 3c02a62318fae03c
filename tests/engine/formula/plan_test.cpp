// What makes a formula fast, checked by where its work ends up and not by a clock.
#include "engine/formula/plan.hpp"

#include "engine/formula/optimiser.hpp"
#include "engine/formula/parser.hpp"
#include "support/catch.hpp"

namespace racksynth::formula {
namespace {

using Ops = std::vector<Op>;

Plan plan_of(const std::string& code, Binding p = {}) {
  const Declarations names{.params = {"p"}, .states = {"y", "z"}};
  const Formula formula = parse(code, names, [](std::size_t /*offset*/) { return Location(); });
  return make_plan(
      optimise(formula, {.inputs = {{Pace::audio}}, .params = {p}, .outputs_used = {true}}));
}

template <class Steps>
Ops ops_of(const Steps& steps) {
  Ops ops;
  for (const auto& step : steps) ops.push_back(step.op);
  return ops;
}

TEST_CASE("a one-pole filter does one instruction a frame, and designs itself once a block") {
  const Plan plan = plan_of("g = 1 - exp(-2 * pi * p / rate); y = y + g * (in - y); out = y");
  CHECK(ops_of(plan.ramp_steps) == Ops{Op::multiply, Op::exp2, Op::subtract});
  REQUIRE(plan.stages.size() == 1);
  CHECK(plan.stages[0].steps.empty());
  CHECK(ops_of(plan.stages[0].loop.code) == Ops{Op::mix});
}

TEST_CASE("what comes before, between and after feedback loops runs a block at a time") {
  const Plan plan = plan_of("y += sin(2 * pi * in); z *= abs(y); out = tanh(z)");
  REQUIRE(plan.stages.size() == 3);
  CHECK(ops_of(plan.stages[0].steps) == Ops{Op::sin});
  CHECK(ops_of(plan.stages[0].loop.code) == Ops{Op::add});
  CHECK(ops_of(plan.stages[1].steps) == Ops{Op::abs});
  CHECK(ops_of(plan.stages[1].loop.code) == Ops{Op::multiply});
  CHECK(ops_of(plan.stages[2].steps) == Ops{Op::tanh});
}

TEST_CASE("repeated work is shared, and unused work and state are dropped") {
  const Plan plan = plan_of("y += in; unused = log(y); out = tanh(in * p) + tanh(p * in)");
  REQUIRE(plan.stages.size() == 1);
  CHECK(ops_of(plan.stages[0].steps) == Ops{Op::multiply, Op::tanh, Op::add});
  CHECK(plan.stages[0].loop.code.empty());
}

TEST_CASE("slow factors and divisors are gathered into one multiplication") {
  const Plan plan = plan_of("out = 3 * in * p / (1 + p)");
  CHECK(ops_of(plan.stages[0].steps) == Ops{Op::multiply});
}

TEST_CASE("a parameter at audio rate is followed frame by frame") {
  const Plan plan = plan_of("out = in * tanh(p)", {Pace::audio});
  CHECK(plan.ramp_steps.empty());
  CHECK(ops_of(plan.stages[0].steps) == Ops{Op::tanh, Op::multiply});
}

TEST_CASE("a mode that is not chosen is not computed") {
  const Plan plan = plan_of("out = p == 0 ? tanh(in) : abs(in)", {Pace::constant, 1});
  CHECK(ops_of(plan.stages[0].steps) == Ops{Op::abs});
}

TEST_CASE("a chain in a loop stays in the accumulator") {
  const Plan plan = plan_of("x = in - p * y; x = clamp(x, -1, 1); y = x * p; out = y");
  const std::vector<Instruction>& code = plan.stages[0].loop.code;
  REQUIRE(code.size() == 3);
  CHECK(code[0].sink == Sink::accumulator);
  CHECK(code[1].accumulated == 0);
  CHECK(code[1].sink == Sink::accumulator);
  CHECK(code[2].accumulated == 0);
}

TEST_CASE("a formula that would need too many buffers becomes one loop") {
  std::string code;
  std::string sum = "out = 0";
  for (int i = 0; i <= max_buffers; ++i) {
    code += "t" + std::to_string(i) + " = tanh(in + " + std::to_string(i) + ")\n";
    sum += " + t" + std::to_string(i);
  }
  const Plan plan = plan_of(code + sum);
  CHECK(plan.stages[0].steps.empty());
  CHECK(plan.streams.size() == 2);
}

}  // namespace
}  // namespace racksynth::formula
