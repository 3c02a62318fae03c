// The last thing before an output. It adds no latency, passes anything that stays below -3 dBFS
// bit for bit, and lets nothing past full scale. For the audio thread.
//
// With no look-ahead the gain has to fall while the first loud wave is rising, which rounds that
// one wave. It is then held, so that a steady tone down to 20 Hz is turned down, not distorted.
#pragma once

#include "engine/block.hpp"

namespace racksynth {

class Limiter {
 public:
  static constexpr float threshold = 0.708F;

  explicit Limiter(double rate);

  /// Both channels get one gain, which keeps the image still. A sample that is not finite gives 0.
  void process(StereoBlock& block);

  [[nodiscard]] float gain() const;

 private:
  void follow(float level);

  int hold_frames_;
  float release_per_frame_;
  float envelope_ = threshold;  ///< Never below the threshold, nor below the current sample.
  int frames_to_hold_ = 0;
};

}  // namespace racksynth
