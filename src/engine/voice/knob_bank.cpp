#include "engine/voice/knob_bank.hpp"

#include <utility>

namespace racksynth {

KnobBank::KnobBank(const std::vector<KnobSetup>& knobs) {
  for (const KnobSetup& knob : knobs) {
    values_.push_back({knob.initial, knob.initial});
    moves_.push_back({knob.initial});
  }
  ramping_.reserve(knobs.size());
  deferred_.reserve(knobs.size());
}

void KnobBank::ramp(KnobId id, float target, int blocks) {
  const auto index = static_cast<std::size_t>(id);
  Move& move = moves_[index];
  if (move.target == target) return;
  move.target = target;
  move.blocks_left = blocks;
  if (!std::exchange(move.ramping, true)) ramping_.push_back(index);
}

void KnobBank::defer(KnobId id, float target) {
  const auto index = static_cast<std::size_t>(id);
  moves_[index].target = target;
  if (!std::exchange(moves_[index].deferred, true)) deferred_.push_back(index);
}

void KnobBank::commit() {
  for (const std::size_t index : deferred_) {
    values_[index] = {moves_[index].target, moves_[index].target};
    moves_[index].deferred = false;
  }
  deferred_.clear();
}

void KnobBank::settle() {
  commit();
  for (const std::size_t index : ramping_) {
    values_[index] = {moves_[index].target, moves_[index].target};
    moves_[index].ramping = false;
  }
  ramping_.clear();
}

void KnobBank::advance() {
  std::size_t still_ramping = 0;
  for (const std::size_t index : ramping_) {
    KnobValue& value = values_[index];
    Move& move = moves_[index];
    value.from = value.to;
    move.ramping = move.blocks_left > 0;
    if (!move.ramping) continue;
    const float way = move.target - value.to;
    value.to =
        move.blocks_left == 1 ? move.target : value.to + way / static_cast<float>(move.blocks_left);
    --move.blocks_left;
    ramping_[still_ramping++] = index;
  }
  ramping_.resize(still_ramping);
}

}  // namespace racksynth
