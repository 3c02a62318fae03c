// The module that plays a formula.
#pragma once

#include <memory>

#include "engine/formula/definition.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Off the audio thread.
std::unique_ptr<Module> prepare_formula(Setup& setup,
                                        std::shared_ptr<const formula::Definition> definition);

}  // namespace racksynth::RACKSYNTH_ISA
