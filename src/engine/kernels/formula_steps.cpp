#include "engine/kernels/formula_steps.hpp"

#include <utility>

#include "engine/kernels/formula_functions.hpp"

namespace racksynth::RACKSYNTH_ISA::formula_lanes {
namespace {

using formula::Pace;
using StepOperands = std::array<Frames, 3>;

template <Op Which>
void apply_to_each(const StepOperands& operands, Lanes* results, int count) {
  auto [a, b, c] = operands;
#pragma GCC unroll 2
  for (int i = 0; i < count; ++i) {
    results[i] = apply<Which>(*a.first, *b.first, *c.first);
    a.first += a.stride;
    b.first += b.stride;
    c.first += c.stride;
  }
}

template <int... Number>
constexpr auto step_table(std::integer_sequence<int, Number...> /*numbers*/) {
  return std::array{&apply_to_each<static_cast<Op>(Number)>...};
}

constexpr auto step_functions =
    step_table(std::make_integer_sequence<int, formula::function_count>());

}  // namespace

void run_ramp_steps(std::span<const formula::BlockStep> steps, Workspace& space, int width) {
  for (const formula::BlockStep& step : steps) {
    StepOperands operands;
    for (std::size_t i = 0; i < operands.size(); ++i) {
      const formula::Operand operand = step.operands[i];
      operands[i] = {space.slot(operand.index), operand.pace == Pace::ramped ? 1 : 0};
    }
    step_functions[static_cast<int>(step.op)](operands, space.slot(step.target), 2 * width);
  }
}

void start_ramps(std::span<const int> ramps, Workspace& space, int width) {
  for (const int slot : ramps) {
    for (int pack = 0; pack < width; ++pack) {
      // In `p > 0 ? 1 / p : 0` one end may be infinite. The other then holds for the block, or the
      // branch that is taken would turn to NaN as p leaves or reaches 0.
      Lanes* ends = space.ramp(slot, pack);
      const Lanes change = ends[1] - ends[0];
      ends[0] = select(is_finite(ends[0]), ends[0], ends[1]);
      ends[1] = where(is_finite(change), change);
    }
  }
}

Frames frames_of(formula::Operand operand, const Workspace& space, int pack, Lanes* buffer) {
  if (operand.pace == Pace::constant) return {space.slot(operand.index), 0};
  if (operand.pace == Pace::audio) return space.streams[operand.index][pack];
  const Lanes* ramp = space.ramp(operand.index, pack);
  const Lanes start = ramp[0];
  const Lanes change = ramp[1];
  if (all(change == 0.0F)) return {ramp, 0};
#pragma GCC unroll 4
  for (int i = 0; i < block_frames; ++i) buffer[i] = start + change * ramp_positions[i];
  return {buffer, 1};
}

void run_block_steps(std::span<const formula::BlockStep> steps, Workspace& space, int pack) {
  std::array<Block, 3> ramps;
  for (const formula::BlockStep& step : steps) {
    StepOperands operands;
    int stride = 0;
    for (int i = 0; i < std::ssize(operands); ++i) {
      operands[i] = i < arity(step.op) ? frames_of(step.operands[i], space, pack, ramps[i].data())
                                       : operands[0];
      stride |= operands[i].stride;
    }
    Lanes* results = space.homes[step.target][pack];
    step_functions[static_cast<int>(step.op)](operands, results, stride == 0 ? 1 : block_frames);
    space.streams[step.target][pack] = {results, stride};
  }
}

}  // namespace racksynth::RACKSYNTH_ISA::formula_lanes
