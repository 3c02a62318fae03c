// A part's way into the mix: volume, pan and mute, its meter, and its own outputs. For the audio
// thread.
#pragma once

#include <utility>

#include "engine/engine.hpp"
#include "engine/play/levels.hpp"
#include "engine/play/limiter.hpp"
#include "engine/play/patch_stack.hpp"

namespace racksynth {

class Strip {
 public:
  explicit Strip(double rate) : left_(rate, 1), right_(rate, 1), limiter_(rate) {}

  /// Pan is a balance: the near side stays at `gain`, and the far one falls as a cosine.
  void set(float gain, float pan);

  /// Sums the block that the patches have just rendered. Null if they are silent.
  const StereoBlock* mix(PatchStack& patches);
  /// Whether the last block had sound in it.
  [[nodiscard]] bool audible() const { return has_block_; }
  /// Limits the block that mix() made, for own_output().
  void limit();
  [[nodiscard]] const StereoBlock& own_output() const { return limited_; }

  /// The highest levels since the last call.
  Meter take_peak() { return std::exchange(peak_, {}); }

 private:
  SmoothGain left_;
  SmoothGain right_;
  bool awake_ = false;
  bool has_block_ = false;  ///< `block_` is not all zeros.
  Meter peak_;
  Limiter limiter_;
  StereoBlock block_;
  StereoBlock limited_;
};

}  // namespace racksynth
