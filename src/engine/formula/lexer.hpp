// Splits the code of a formula into tokens. Never used on the audio thread.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include "engine/input_error.hpp"

namespace racksynth::formula {

/// Finds the place in the user's file of a byte of the code.
using Locator = std::function<Location(std::size_t offset)>;

struct Token {
  enum class Kind : std::uint8_t { number, name, symbol, end_of_statement, end_of_code };

  Kind kind = Kind::end_of_code;
  std::string_view text;  ///< Within the code.
  std::size_t offset = 0;
  double number = 0;
};

/// Ends with an end_of_code. A line break ends a statement unless a bracket is open or the line
/// ends in an operator. Throws InputError.
std::vector<Token> tokenise(std::string_view code, const Locator& locate);

/// Letters, digits and underscores, not starting with a digit.
bool is_plain_name(std::string_view text);

}  // namespace racksynth::formula
