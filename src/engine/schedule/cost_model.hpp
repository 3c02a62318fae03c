// What one block of an instrument costs, in nanoseconds of one thread.
#pragma once

#include <algorithm>
#include <array>

#include "engine/graph/module.hpp"
#include "engine/schedule/robust_mean.hpp"

namespace racksynth {

struct CostModel {
  int lanes = 1;
  /// A group of 0 to 4 packs, as rehearsed before the instrument played. It is not proportional:
  /// a filter takes hardly longer for four packs than for one.
  std::array<float, packs_per_group + 1> group{};
  RobustMean scale{1};  ///< What the voices have cost since, over what `group` says.
  RobustMean effects{0};
  /// While quality is lowered: `scale` as it was before, and so will be again. Otherwise 0.
  float full_quality_scale = 0;

  [[nodiscard]] float rehearsed(int voices) const {
    const int packs = (voices + lanes - 1) / lanes;
    const int full_groups = packs / packs_per_group;
    return static_cast<float>(full_groups) * group.back() + group[packs % packs_per_group];
  }

  [[nodiscard]] float predict(int voices) const {
    return rehearsed(voices) * scale.value() + effects.value();
  }

  [[nodiscard]] float predict_at_full_quality(int voices) const {
    return rehearsed(voices) * std::max(scale.value(), full_quality_scale) + effects.value();
  }

  void note_quality_change(bool lowered) {
    if (!lowered) scale = RobustMean(std::max(scale.value(), full_quality_scale));
    full_quality_scale = lowered ? scale.value() : 0;
  }
};

}  // namespace racksynth
