// Runs the feedback loop of a formula, a frame at a time, on all the packs of a group at once.
#pragma once

#include <array>
#include <vector>

#include "engine/kernels/formula_workspace.hpp"

namespace racksynth::RACKSYNTH_ISA::formula_lanes {

/// An instruction as the address of its code, and the offsets in bytes of its slots.
struct ThreadedInstruction {
  /// Takes the accumulator, one register for each pack. Returns where to go on after a pause, or
  /// null at the end of the frame.
  using Handler = const ThreadedInstruction* (*)(const ThreadedInstruction* self, std::byte* slots,
                                                 Workspace& space, Lanes, Lanes, Lanes, Lanes);

  Handler run = nullptr;
  std::array<std::uint32_t, 3> operands{};
  std::uint32_t target = 0;
};

class ThreadedLoop {
 public:
  /// `loop` must outlive this.
  explicit ThreadedLoop(const formula::Loop& loop);

  /// Audio thread or worker.
  void run(Workspace& space) const;

  [[nodiscard]] std::size_t bytes() const {
    return code_.size() * code_[0].size() * sizeof(ThreadedInstruction);
  }

 private:
  const formula::Loop* loop_;
  std::array<std::vector<ThreadedInstruction>, 3> code_;  ///< For 1, 2 and 4 packs.
};

}  // namespace racksynth::RACKSYNTH_ISA::formula_lanes
