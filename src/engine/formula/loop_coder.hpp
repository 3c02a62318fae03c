// Turns the terms of one feedback loop into instructions. Never used on the audio thread.
#pragma once

#include <vector>

#include "engine/formula/plan.hpp"

namespace racksynth::formula {

struct LoopTerms {
  std::vector<TermId> members;  ///< In the formula's order.
  std::vector<TermId> results;  ///< The members that are needed outside the loop.
};

/// `places` says where the results go, and where every term from outside is. Slots are taken by
/// counting up `slots`.
Loop code_loop(const Formula& formula, const LoopTerms& loop, const std::vector<Operand>& places,
               int& slots);

}  // namespace racksynth::formula
