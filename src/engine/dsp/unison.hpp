// How the copies of a unison oscillator are tuned and panned.
#pragma once

#include <algorithm>
#include <cmath>

#include "engine/dsp/math.hpp"
#include "engine/dsp/pack.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Reads the parameters `unison`, `detune` and `spread`, and tells `setup` whether it is mono.
class Unison {
 public:
  explicit Unison(Setup& setup)
      : detune_(setup.param("detune")),
        spread_(setup.param("spread")),
        copies_(static_cast<int>(setup.fixed(setup.param("unison")))),
        gain_(1 / std::sqrt(static_cast<float>(copies_))),
        stereo_(copies_ > 1 && (setup.moves(spread_) || setup.initial(spread_) != 0)) {
    if (copies_ > 1 && !stereo_) setup.fixed(spread_);
    if (!stereo_) setup.mono();
  }

  [[nodiscard]] int copies() const { return copies_; }
  /// Of each copy, so that together they are as loud as one.
  [[nodiscard]] float gain() const { return gain_; }
  [[nodiscard]] bool stereo() const { return stereo_; }
  [[nodiscard]] int channels() const { return stereo_ ? 2 : 1; }
  [[nodiscard]] LANE_INLINE Signal spread(const Pack& pack) const { return pack.param(spread_); }

  /// What the copy's frequency is multiplied by. Never at audio rate.
  [[nodiscard]] LANE_INLINE Signal detuning(const Pack& pack, int copy) const {
    if (copies_ == 1) return {1.0F, 1.0F};
    const Signal cents = pack.param(detune_);
    const float octaves_per_cent = rank(copy) / 1200;
    const Lanes to = exp2(cents.to * octaves_per_cent);
    return {cents.steady() ? to : exp2(cents.from * octaves_per_cent), to};
  }

  /// Pairs of copies take opposite sides by turns, so that neither side is the sharp one.
  [[nodiscard]] LANE_INLINE Lanes pan_gain(int copy, int channel, Lanes spread) const {
    if (!stereo_) return 1.0F;
    const int pair = std::min(copy, copies_ - 1 - copy);
    const float towards = (pair + channel) % 2 == 0 ? -rank(copy) : rank(copy);
    return sqrt(max(1.0F + spread * towards, 0.0F));
  }

 private:
  /// From -1 for the flattest copy to 1 for the sharpest.
  [[nodiscard]] LANE_INLINE float rank(int copy) const {
    return 2 * static_cast<float>(copy) / static_cast<float>(copies_ - 1) - 1;
  }

  ParamId detune_, spread_;
  int copies_;
  float gain_;
  bool stereo_;
};

}  // namespace racksynth::RACKSYNTH_ISA
