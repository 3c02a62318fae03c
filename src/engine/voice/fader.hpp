// A gain that moves in a straight line, a block at a time.
#pragma once

#include <algorithm>

#include "engine/graph/module.hpp"

namespace racksynth {

class Fader {
 public:
  void close(float per_block) { step_ = std::min(step_, -per_block); }
  void open(float per_block) { step_ = per_block; }
  void reset() { *this = {}; }

  [[nodiscard]] bool closing() const { return step_ < 0; }
  [[nodiscard]] bool closed() const { return closing() && gain_ == 0; }

  /// The gain before and after the next block.
  KnobValue advance() {
    const float from = gain_;
    gain_ = std::clamp(gain_ + step_, 0.0F, 1.0F);
    return {from, gain_};
  }

 private:
  float gain_ = 1;
  float step_ = 0;
};

}  // namespace racksynth
