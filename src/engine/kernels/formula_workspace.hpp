// Where a formula's values are while one group runs one block. It lives on the stack of the audio
// thread or a worker.
#pragma once

#include <algorithm>
#include <array>

#include "engine/dsp/math.hpp"
#include "engine/dsp/pack.hpp"
#include "engine/formula/plan.hpp"

namespace racksynth::RACKSYNTH_ISA::formula_lanes {

template <class Item>
using PerPack = std::array<Item, packs_per_group>;

/// One pack's frames. Work on knobs that are at rest is done once, and not for each frame.
struct Frames {
  const Lanes* first;
  int stride;  ///< 0 if the first frame stands for all.
};

/// A ring of samples in voice memory.
struct DelayLine {
  std::uint32_t first_cell = 0;
  std::uint32_t size = 0;  ///< A power of two.
  float longest_frames = 1;
};

struct Workspace {
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the plan fills in what it uses.
  Workspace(const Group& its_group, const Step& its_step, Lanes* its_slots)
      : group(its_group), step(its_step), slots(its_slots) {}

  /// Loops come in widths of 1, 2 and 4 packs. In a group of three the last pack is run twice,
  /// and stores the same results twice.
  [[nodiscard]] LANE_INLINE int real(int index) const {
    return std::min(index, group.pack_count - 1);
  }
  [[nodiscard]] LANE_INLINE Pack pack(int index) const { return {group, step, real(index)}; }
  [[nodiscard]] LANE_INLINE Lanes* slot(int index) const {
    return slots + std::ptrdiff_t{index} * packs_per_group;
  }
  /// Two registers: the ends of the block, and once the ramp steps are done, the start and the
  /// change.
  [[nodiscard]] LANE_INLINE Lanes* ramp(int first_slot, int pack_index) const {
    return slot(first_slot) + std::ptrdiff_t{2} * pack_index;
  }
  /// The formula's states come first in the lane state.
  [[nodiscard]] LANE_INLINE Lanes* states(int pack_index) const {
    return &pack(pack_index).state<Lanes>();
  }

  const Group& group;
  const Step& step;
  Lanes* slots;
  std::array<PerPack<Frames>, formula::max_streams> streams;
  std::array<PerPack<Lanes*>, formula::max_streams> homes;  ///< Not for a stream that is given.
  PerPack<Mask> healthy;

  // Only for a formula with delay lines.
  const DelayLine* lines;
  std::array<PerPack<Ints>, formula::max_lines> written;  ///< Frames, before this block.
  PerPack<std::array<float*, lane_count>> cells;
  int frame;
};

}  // namespace racksynth::RACKSYNTH_ISA::formula_lanes
