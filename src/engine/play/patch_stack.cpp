#include "engine/play/patch_stack.hpp"

#include "engine/handover.hpp"

namespace racksynth {
namespace {

constexpr float crowded_fade_seconds = 0.02F;
constexpr float hurried_fade_seconds = 0.003F;

bool holds_notes(const Instrument& instrument) {
  for (int i = 0; i < instrument.sounding_voices(); ++i) {
    if (instrument.voice_status(i).phase >= VoiceStatus::Phase::pedalled) return true;
  }
  return false;
}

}  // namespace

PatchStack::~PatchStack() {
  for (const PlayingPatch& patch : patches_) outbox_.retire(patch.handover);
}

void PatchStack::replace(Handover* handover) {
  if (const PlayingPatch* old = current()) old->instrument->ring_out();
  has_current_ = false;
  retire_finished();
  thin_out();

  if (handover == nullptr) return;
  const auto* change = std::get_if<PatchChange>(&handover->content);
  if (change == nullptr || !change->instrument) {
    outbox_.retire(handover);
    return;
  }
  const PatchHeader& header = change->instrument->info()->header;
  patches_.push_back({.handover = handover,
                      .instrument = change->instrument.get(),
                      .generation = change->generation,
                      .serial = ++serials_,
                      .mode = header.mode,
                      .glide_mode = header.glide_mode,
                      .glide_seconds = header.glide_seconds,
                      .bend_range = header.bend_range,
                      .gain = header.gain,
                      .voices = header.voices});
  has_current_ = true;
}

void PatchStack::thin_out() {
  const auto ringing = [](const PlayingPatch& patch) { return !patch.fading; };
  const auto count = std::count_if(patches_.begin(), patches_.end(), ringing);
  if (static_cast<std::size_t>(count) > max_ringing) {
    // A tail is missed less than a chord that is still held.
    PlayingPatch* victim = patches_.find(
        [](const PlayingPatch& patch) { return !patch.fading && !holds_notes(*patch.instrument); });
    if (victim == nullptr) victim = patches_.find(ringing);
    victim->instrument->fade_out(crowded_fade_seconds);
    victim->fading = true;
  }
  if (patches_.size() > max_ringing + 1) {
    // Patches are coming faster than they fade.
    for (const PlayingPatch& patch : patches_) {
      if (patch.fading) patch.instrument->fade_out(hurried_fade_seconds);
    }
  }
  if (patches_.full()) {
    // It takes five sounding patches within one hurried fade to get here.
    PlayingPatch* victim = patches_.find([](const PlayingPatch& patch) { return patch.fading; });
    outbox_.retire(victim->handover);
    patches_.erase(victim);
  }
}

void PatchStack::retire_finished() {
  for (std::size_t i = patches_.size() - (has_current_ ? 1 : 0); i > 0; --i) {
    PlayingPatch& patch = patches_[i - 1];
    if (patch.instrument->idle() && (!patch.feed || patch.feed->closed())) {
      outbox_.retire(patch.handover);
      patches_.erase(&patch);
    }
  }
}

void PatchStack::tidy() {
  for (PlayingPatch& patch : patches_) {
    const std::uint32_t resets = patch.instrument->resets();
    if (resets == patch.resets_seen) continue;
    resets_ += resets - patch.resets_seen;
    patch.resets_seen = resets;
    outbox_.post(notice::BlewUp{static_cast<std::uint8_t>(part_)});
  }
  retire_finished();
}

PlayingPatch* PatchStack::find(std::uint32_t serial) {
  return patches_.find_last([&](const PlayingPatch& patch) { return patch.serial == serial; });
}

PlayingPatch* PatchStack::aimed_at(const Target& target) {
  PlayingPatch* patch = current();
  if (patch == nullptr || target.generation == any_generation) return patch;
  return target.generation == patch->generation ? patch : nullptr;
}

bool PatchStack::idle() const {
  return std::all_of(patches_.begin(), patches_.end(),
                     [](const PlayingPatch& patch) { return patch.instrument->idle(); });
}

int PatchStack::sounding_voices() const {
  int voices = 0;
  for (const PlayingPatch& patch : patches_) voices += patch.instrument->sounding_voices();
  return voices;
}

}  // namespace racksynth
