// Module types that are made of other modules, and their removal from a patch before it is
// compiled. Never used on the audio thread.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/graph/module.hpp"
#include "engine/graph/patch_spec.hpp"

namespace racksynth {

inline constexpr int max_composite_depth = 16;
/// Sources named, and modulations made, by all the composites of one patch.
inline constexpr int max_composite_wires = 65536;

/// The inside of a composite. Its sources are its own modules, the inputs in its Descriptor, and
/// those that every patch has, such as `note.gate`.
struct Composite {
  struct Target {
    std::string module;
    std::string param;
  };

  std::vector<ModuleSpec> modules;
  std::vector<std::vector<Target>> params;       ///< For each parameter of the Descriptor.
  std::vector<std::vector<SourceName>> outputs;  ///< Summed, for each output of the Descriptor.
  int depth = 1;                                 ///< 1 if it holds no other composite.
};

/// `patch`, with each composite followed by its modules, hidden, under names such as "wah/filter".
/// The composite stays only to own the knobs: nothing names it as a source. Throws InputError.
PatchSpec flatten(const PatchSpec& patch);

/// The descriptor of a built-in or a user's type, or null.
const Descriptor* descriptor_of(const ModuleSpec& module);

/// Whether `source` is `note.*`, `midi.*` or `input.*`.
bool is_global_source(std::string_view source);

}  // namespace racksynth
