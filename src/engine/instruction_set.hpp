// The builds of the lane code that this program holds, and the choice among them.
#pragma once

#include <string_view>
#include <vector>

#include "engine/graph/module.hpp"

namespace racksynth {

class Plumbing;
namespace formula {
struct Definition;
}

struct InstructionSet {
  std::string_view name;  ///< "avx2", "sse" or "neon".
  int lanes = 0;
  std::vector<ModuleType> modules;
  const Plumbing* plumbing = nullptr;
  std::unique_ptr<Module> (*prepare_formula)(Setup&,
                                             std::shared_ptr<const formula::Definition>) = nullptr;

  /// A built-in type by name, in any letter case, or null.
  [[nodiscard]] const ModuleType* find(std::string_view type) const;
};

/// Those that this processor can run, the fastest first.
const std::vector<const InstructionSet*>& instruction_sets();

/// The fastest, unless the environment variable RACKSYNTH_ISA names another.
const InstructionSet& default_instruction_set();

}  // namespace racksynth
