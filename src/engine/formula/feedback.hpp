// Finds the feedback loops of a formula. Never used on the audio thread.
#pragma once

#include <vector>

#include "engine/formula/formula.hpp"

namespace racksynth::formula {

/// A level for each term, never below that of an operand. Terms at an odd level lie on a feedback
/// path, and must be computed a frame at a time. A state is at the level of its update, and the
/// reads of a delay line at the level of its write.
std::vector<int> feedback_levels(const Formula& formula);

}  // namespace racksynth::formula
