// The limits of one formula module. They bound its time for each frame, and its use of the stack.
#pragma once

#include <cstddef>

namespace racksynth::formula {

inline constexpr std::size_t max_code_bytes = std::size_t{64} << 10U;
inline constexpr int max_nesting = 32;
/// Distinct numbers, names and operations on which an output depends.
inline constexpr int max_terms = 512;
inline constexpr int max_ports = 8;  ///< Inputs, and outputs.
inline constexpr int max_params = 32;
inline constexpr int max_states = 64;
inline constexpr int max_noises = 8;
inline constexpr int max_lines = 16;
inline constexpr int max_delay_seconds = 10;  ///< Of all lines together.

}  // namespace racksynth::formula
