// What the sum of the parts goes through: effects, volume and the limiter. For the audio thread.
#pragma once

#include "engine/play/levels.hpp"
#include "engine/play/limiter.hpp"
#include "engine/play/patch_stack.hpp"

namespace racksynth {

class Master {
 public:
  Master(double rate, Outbox& outbox);

  /// The mix is cross-faded from the old effects' input to the new one's, so the old tail rings on.
  void change_effects(Handover* handover);
  PatchStack& effects() { return effects_; }

  void set_volume(float volume);
  [[nodiscard]] float volume() const { return volume_; }
  [[nodiscard]] float limiter_gain() const { return limiter_.gain(); }

  /// `fed` is false if `mix` is silent because no part sounds.
  void process(const BlockContext& context, bool fed, StereoBlock& mix);

 private:
  void run_effects(const BlockContext& context, StereoBlock& mix);

  PatchStack effects_;
  SmoothGain closed_;  ///< Copied for each new patch of effects.
  SmoothGain bypass_;
  SmoothGain gain_;
  float volume_ = 1;
  bool was_fed_ = false;
  bool was_sounding_ = false;
  Limiter limiter_;
};

}  // namespace racksynth
