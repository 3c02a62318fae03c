// A module type that is written as a formula, and its preparation for one place in a patch.
// Nothing here runs on the audio thread.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "engine/formula/parser.hpp"
#include "engine/formula/plan.hpp"
#include "engine/graph/module.hpp"

namespace racksynth::formula {

/// A module file, checked in all but its code.
struct ModuleText {
  /// Less the inputs and outputs. The parameters are in the order of `names.params`.
  Descriptor descriptor;
  /// `x.left` followed by `x.right` are the channels of one stereo input or output.
  Declarations names;
  std::vector<float> line_seconds;
  std::string code;
};

/// Throws InputError. `locate` is not kept.
ModuleType module_type(const ModuleText& text, const Locator& locate);

/// One channel of an input or an output.
struct Port {
  int id = 0;
  int channel = 0;
};

struct Definition {
  Location where;
  Formula formula;
  std::vector<Port> inputs;
  std::vector<Port> outputs;
  std::vector<ParamSpec> params;
  std::vector<float> line_seconds;
};

/// A plan for each position of the module's switches, so that a mode that is not chosen costs
/// nothing and a live change needs no compiling.
struct PlanSet {
  /// The plan to run is the sum, over the switches, of (value - lowest) · stride.
  struct Switch {
    ParamId param{};
    int lowest = 0;
    int stride = 1;
  };

  std::vector<Switch> switches;
  std::vector<Plan> plans;
};

/// The rates are as Module::adapt is given them. Throws InputError.
PlanSet make_plans(const Definition& definition, const Setup& setup, std::span<const Rate> inputs,
                   std::span<const Rate> params);

}  // namespace racksynth::formula
