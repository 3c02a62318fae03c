#include "engine/play/strip.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace racksynth {

void Strip::set(float gain, float pan) {
  const float angle = std::abs(pan) * std::numbers::pi_v<float> / 2;
  const float far = std::abs(pan) < 1 ? std::cos(angle) : 0;
  left_.aim(pan > 0 ? gain * far : gain);
  right_.aim(pan < 0 ? gain * far : gain);
}

const StereoBlock* Strip::mix(PatchStack& patches) {
  // A patch that has just fallen idle may have left the last of its sound in this block.
  const bool was_awake = std::exchange(awake_, !patches.idle());
  if ((!was_awake && !awake_) || patches.empty()) {
    if (std::exchange(has_block_, false)) block_ = {};
    return nullptr;
  }
  has_block_ = true;
  if (!was_awake) {
    left_.jump();
    right_.jump();
  }
  block_ = patches.begin()->instrument->output();
  std::for_each(patches.begin() + 1, patches.end(),
                [this](const PlayingPatch& patch) { add_to(block_, patch.instrument->output()); });
  left_.advance();
  right_.advance();
  left_.scale(block_.left);
  right_.scale(block_.right);
  peak_ = {std::max(peak_.left, peak_of(block_.left)),
           std::max(peak_.right, peak_of(block_.right))};
  return &block_;
}

void Strip::limit() {
  limited_ = block_;
  limiter_.process(limited_);
}

}  // namespace racksynth
