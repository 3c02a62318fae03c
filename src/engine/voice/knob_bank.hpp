// The values that all voices share, each moving smoothly to where it was last set.
#pragma once

#include <vector>

#include "engine/graph/program.hpp"

namespace racksynth {

class KnobBank {
 public:
  explicit KnobBank(const std::vector<KnobSetup>& knobs);

  [[nodiscard]] const KnobValue* values() const { return values_.data(); }
  [[nodiscard]] KnobValue value(KnobId id) const { return values_[static_cast<std::size_t>(id)]; }
  [[nodiscard]] float target(KnobId id) const {
    return moves_[static_cast<std::size_t>(id)].target;
  }

  /// Arrives in a straight line after `blocks`.
  void ramp(KnobId id, float target, int blocks);
  /// Keeps the old value until commit(): for a switch, which has no values in between.
  void defer(KnobId id, float target);
  void commit();
  /// Puts every knob at its target at once.
  void settle();
  /// Once a block. Costs only for the knobs that are moving.
  void advance();

 private:
  struct Move {
    float target = 0;
    int blocks_left = 0;
    bool ramping = false;
    bool deferred = false;
  };

  std::vector<KnobValue> values_;
  std::vector<Move> moves_;
  // Each has room for every knob, so neither grows.
  std::vector<std::size_t> ramping_;
  std::vector<std::size_t> deferred_;
};

}  // namespace racksynth
