// Reads four neighbouring floats for each lane, from a different place in each.
#pragma once

#include <array>
#include <cstring>

#include "engine/dsp/lanes.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace detail {

using Quad [[gnu::vector_size(16)]] = float;

LANE_INLINE Quad quad_at(const float* source) {
  Quad quad;
  std::memcpy(&quad, source, sizeof quad);
  return quad;
}

}  // namespace detail

/// Result n holds `address_of(lane)[n]`. One load a lane and a transposition cost less than a
/// single gather does. `Raw` is a parameter so that only the branch for this register's width is
/// compiled.
template <class AddressOf, class Raw = RawFloats, class Four = detail::Quad>
LANE_INLINE std::array<Lanes, 4> gather_four(AddressOf address_of) {
  const auto row = [&](int lane) -> Raw {
    const Four low = detail::quad_at(address_of(lane));
    if constexpr (sizeof(Raw) == sizeof(Four)) {
      return low;
    } else {
      return __builtin_shufflevector(low, detail::quad_at(address_of(lane + 4)), 0, 1, 2, 3, 4, 5,
                                     6, 7);
    }
  };
  // Interleaves the first halves, and the second halves, of each four lanes.
  const auto zip = [](Raw a, Raw b) -> std::array<Raw, 2> {
    if constexpr (sizeof(Raw) == sizeof(Four)) {
      return {__builtin_shufflevector(a, b, 0, 4, 1, 5), __builtin_shufflevector(a, b, 2, 6, 3, 7)};
    } else {
      return {__builtin_shufflevector(a, b, 0, 8, 1, 9, 4, 12, 5, 13),
              __builtin_shufflevector(a, b, 2, 10, 3, 11, 6, 14, 7, 15)};
    }
  };
  const auto even = zip(row(0), row(2));
  const auto odd = zip(row(1), row(3));
  const auto first = zip(even[0], odd[0]);
  const auto last = zip(even[1], odd[1]);
  return {first[0], first[1], last[0], last[1]};
}

}  // namespace racksynth::RACKSYNTH_ISA
