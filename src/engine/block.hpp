// The engine's unit of time, and what the world outside a patch looks like during one.
#pragma once

#include <array>
#include <cstdint>

namespace racksynth {

/// Everything is computed in blocks of this length, whatever the period of the audio server.
inline constexpr int block_frames = 32;

using MonoBlock = std::array<float, block_frames>;

struct StereoBlock {
  alignas(32) MonoBlock left{};
  alignas(32) MonoBlock right{};
};

struct BlockContext {
  double beats_per_minute = 120;
  double beat = 0;         ///< Quarter notes at the start of the block.
  std::int64_t frame = 0;  ///< Since the engine started, at the start of the block.
  StereoBlock input;       ///< The sources `input.left` and `input.right`.
};

}  // namespace racksynth
