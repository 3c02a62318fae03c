// The work that a formula does in one block. Made off the audio thread, and only read on it.
//
// First come the ramped terms, at the two ends of the block. Then stages alternate: steps that each
// do a whole block, and a loop that does one frame at a time because it holds feedback.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "engine/formula/formula.hpp"
#include "engine/formula/limits.hpp"

namespace racksynth::formula {

// The workspace, on the stack, is counted in slots: one register for each pack of a group.

/// Blocks of frames in the workspace. A formula that would need more runs as a single loop.
inline constexpr int max_buffers = 16;
inline constexpr int max_streams = max_buffers + max_params + 2 * max_ports;
/// Terms after optimising, with the reciprocals, powers and copies that it adds.
inline constexpr int max_planned_terms = max_terms + max_terms / 4;

/// Where a value is found.
struct Operand {
  Pace pace = Pace::constant;
  int index = 0;  ///< A constant's slot, the first of a ramp's two slots, or a stream.
};

/// A value for each frame of the block.
struct StreamHome {
  enum class Kind : std::uint8_t { given, output, workspace };

  Kind kind = Kind::given;
  int index = 0;  ///< The output, or the first of `block_frames` slots.
};

struct ConstantSlot {
  int slot = 0;
  float value = 0;
};

/// An input, a parameter, a value of the note, or noise.
struct Source {
  Op op = Op::input;
  int index = 0;
  Operand target;
};

/// One function, for both ends of a block or for all its frames.
struct BlockStep {
  Op op = Op::copy;
  std::array<Operand, 3> operands;
  int target = 0;  ///< A ramp's first slot, or a stream.
};

/// A loop keeps one value in the processor's registers, so that a chain of operations does not
/// wait for memory between its links.
enum class Sink : std::uint8_t { accumulator, slot, both };
inline constexpr int no_operand = 3;

struct Instruction {
  Op op = Op::copy;
  int accumulated = no_operand;  ///< Which operand is the accumulator; the others are slots.
  Sink sink = Sink::both;
  std::array<int, 3> operands{};  ///< For a delay line, the second is its number.
  int target = 0;
};

/// Whether storing the result would cost as much as computing it. Other operations have Sink::both.
constexpr bool is_light(Op op) {
  return op == Op::square || (op >= Op::add && op <= Op::multiply) ||
         (op >= Op::clamp && op <= Op::scale_difference);
}

/// No accumulator is carried into an instruction whose place is a multiple of this.
inline constexpr int longest_chain = 64;

struct Loop {
  struct Transfer {
    int slot = 0;
    int other = 0;
  };

  std::vector<Transfer> states;   ///< In before the first frame, and out after the last.
  std::vector<Transfer> ramps;    ///< In before each frame.
  std::vector<Transfer> streams;  ///< In before each frame.
  std::vector<Instruction> code;
  std::vector<Transfer> results;  ///< Out to a stream after each frame.
};

struct Stage {
  std::vector<BlockStep> steps;
  Loop loop;  ///< May have no code.
};

struct Plan {
  int slots = 0;
  std::vector<StreamHome> streams;
  std::vector<ConstantSlot> constants;
  std::vector<Source> sources;
  std::vector<BlockStep> ramp_steps;
  std::vector<int> ramps;  ///< Those that a stage or an output reads.
  std::vector<Stage> stages;
  std::vector<std::optional<Operand>> outputs;
  std::vector<bool> lines_used;
};

/// For a formula from optimise(), of at most max_planned_terms.
Plan make_plan(const Formula& formula);

}  // namespace racksynth::formula
