// The parts of a formula that are outside its feedback loops, each function over many values in one
// call. Audio thread or worker.
#pragma once

#include <span>

#include "engine/kernels/formula_workspace.hpp"

namespace racksynth::RACKSYNTH_ISA::formula_lanes {

/// Computes the ramped terms at both ends of the block.
void run_ramp_steps(std::span<const formula::BlockStep> steps, Workspace& space, int width);

/// Turns the two ends of each ramp into its start and its change.
void start_ramps(std::span<const int> ramps, Workspace& space, int width);

void run_block_steps(std::span<const formula::BlockStep> steps, Workspace& space, int pack);

/// A ramp that moves is written out into `buffer`, which holds a block.
Frames frames_of(formula::Operand operand, const Workspace& space, int pack, Lanes* buffer);

}  // namespace racksynth::RACKSYNTH_ISA::formula_lanes
