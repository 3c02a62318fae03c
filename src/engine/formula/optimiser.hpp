// Fits a formula to its place in one patch. Never used on the audio thread.
#pragma once

#include <vector>

#include "engine/formula/formula.hpp"

namespace racksynth::formula {

/// What the patch feeds to an input or a parameter.
struct Binding {
  Pace pace = Pace::ramped;
  double value = 0;  ///< If constant.
};

struct Surroundings {
  double rate = 48000;
  std::vector<Binding> inputs;
  std::vector<Binding> params;
  std::vector<bool> outputs_used;
};

/// Folds what has become constant, gathers slow factors so that they leave the sample loop, drops
/// what is unused, and fuses neighbouring operations. In the result no two states share an update,
/// and every update is an audio-rate operation.
Formula optimise(const Formula& formula, const Surroundings& surroundings);

}  // namespace racksynth::formula
