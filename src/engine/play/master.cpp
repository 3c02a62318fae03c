#include "engine/play/master.hpp"

namespace racksynth {

Master::Master(double rate, Outbox& outbox)
    : effects_(master_part, outbox),
      closed_(rate, 0),
      bypass_(rate, 1),
      gain_(rate, 1),
      limiter_(rate) {}

void Master::change_effects(Handover* handover) {
  // All the shares move at one speed, so their sum stays 1 through any burst of changes.
  const auto aim = [this](SmoothGain& share, float target) {
    share.aim(target);
    if (!was_fed_) share.jump();
  };
  if (PlayingPatch* old = effects_.current(); old != nullptr && old->feed) aim(*old->feed, 0);
  effects_.replace(handover);
  PlayingPatch* next = effects_.current();
  if (next != nullptr) aim(next->feed.emplace(closed_), 1);
  aim(bypass_, next != nullptr ? 0 : 1);
}

void Master::set_volume(float volume) {
  volume_ = volume;
  gain_.aim(volume);
  if (!was_sounding_) gain_.jump();
}

void Master::process(const BlockContext& context, bool fed, StereoBlock& mix) {
  bypass_.advance();
  run_effects(context, mix);
  gain_.advance();
  gain_.scale(mix);
  limiter_.process(mix);
  was_fed_ = fed;
  was_sounding_ = fed || !effects_.idle();
}

void Master::run_effects(const BlockContext& context, StereoBlock& mix) {
  if (effects_.empty()) {
    bypass_.scale(mix);
    return;
  }
  const StereoBlock dry = mix;
  bypass_.scale(mix);
  for (PlayingPatch& patch : effects_) {
    if (!patch.feed) continue;
    StereoBlock feed = dry;
    patch.feed->advance();
    patch.feed->scale(feed);
    add_to(mix, patch.instrument->render_block(context, &feed));
  }
  effects_.tidy();
}

}  // namespace racksynth
