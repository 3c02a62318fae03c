#include "engine/instruction_set.hpp"

#include <cstdlib>

#include "engine/input_error.hpp"

namespace racksynth {

// Each is defined by one build of kernels/registry.cpp.
namespace avx2 {
const InstructionSet& instruction_set();
}
namespace sse {
const InstructionSet& instruction_set();
}
namespace neon {
const InstructionSet& instruction_set();
}

const ModuleType* InstructionSet::find(std::string_view type) const {
  for (const ModuleType& module : modules) {
    if (same_ignoring_case(module.descriptor.type, type)) return &module;
  }
  return nullptr;
}

const std::vector<const InstructionSet*>& instruction_sets() {
  static const auto sets = [] {
    std::vector<const InstructionSet*> usable;
#ifdef RACKSYNTH_HAS_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
      usable.push_back(&avx2::instruction_set());
    }
#endif
#ifdef RACKSYNTH_HAS_SSE
    usable.push_back(&sse::instruction_set());
#endif
#ifdef RACKSYNTH_HAS_NEON
    usable.push_back(&neon::instruction_set());
#endif
    if (usable.empty()) throw std::runtime_error("this build needs a processor with AVX2 and FMA");
    return usable;
  }();
  return sets;
}

const InstructionSet& default_instruction_set() {
  const char* const wanted = std::getenv("RACKSYNTH_ISA");
  if (wanted == nullptr || *wanted == '\0') return *instruction_sets().front();
  std::vector<std::string> known;
  for (const InstructionSet* set : instruction_sets()) {
    if (same_ignoring_case(set->name, wanted)) return *set;
    known.emplace_back(set->name);
  }
  throw InputError({"RACKSYNTH_ISA"}, unknown_name("instruction set", wanted, known));
}

}  // namespace racksynth
