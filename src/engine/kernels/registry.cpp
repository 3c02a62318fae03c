// Gathers one instruction set's build of the lane code.
#include "engine/dsp/lanes.hpp"
#include "engine/instruction_set.hpp"
#include "engine/kernels/formula_module.hpp"
#include "engine/kernels/lane_plumbing.hpp"

namespace racksynth::RACKSYNTH_ISA {

#define MODULE(name) ModuleType name##_module();
#include "engine/modules/list.inc"
#undef MODULE

const InstructionSet& instruction_set() {
  static const LanePlumbing plumbing;
  static const InstructionSet set = [] {
    InstructionSet built{.name = lanes_name,
                         .lanes = lane_count,
                         .plumbing = &plumbing,
                         .prepare_formula = prepare_formula};
#define MODULE(name) built.modules.push_back(name##_module());
#include "engine/modules/list.inc"
#undef MODULE
    return built;
  }();
  return set;
}

}  // namespace racksynth::RACKSYNTH_ISA
