// Reads the code of a formula module. Never used on the audio thread.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/formula/formula.hpp"
#include "engine/formula/lexer.hpp"

namespace racksynth::formula {

/// What the module declares, in the order that Term::index counts. The names are all different,
/// except that an output may also be a state.
struct Declarations {
  std::vector<std::string> inputs{"in"};
  std::vector<std::string> outputs{"out"};
  std::vector<std::string> params;
  std::vector<std::string> states;
  std::vector<std::string> lines;
};

/// Inputs and parameters count as ramped in the result. Throws InputError.
Formula parse(std::string_view code, const Declarations& declared, const Locator& locate);

}  // namespace racksynth::formula
