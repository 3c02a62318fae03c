// The tuning that every oscillator shares.
#pragma once

#include "engine/dsp/math.hpp"
#include "engine/dsp/pack.hpp"
#include "engine/graph/oscillator_params.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Just under the Nyquist frequency, in turns a frame.
inline constexpr float fastest_turns = 0.4999F;

/// Turns a frame, held below the Nyquist frequency.
LANE_INLINE Lanes playable(Lanes turns) { return clamp(turns, -fastest_turns, fastest_turns); }

/// The step of a phase that runs at `turns` a frame.
LANE_INLINE Ints phase_step(Lanes turns) { return to_phase(playable(turns)); }

/// 1 over the audible range, falling to 0 at the Nyquist frequency, so that a partial that is bent
/// past it leaves without a click or an alias.
LANE_INLINE Lanes below_nyquist(Lanes turns) {
  return clamp((fastest_turns - abs(turns)) * 25.0F, 0.0F, 1.0F);
}

/// Reads the parameters of oscillator_params(), all but `level`.
class Pitch {
 public:
  explicit Pitch(const Setup& setup)
      : pitch_(setup.param("pitch")),
        ratio_(setup.param("ratio")),
        offset_(setup.param("offset")),
        frequency_(setup.param("frequency")),
        seconds_per_frame_(1 / setup.rate()) {}

  /// The frequency in turns a frame, which may be negative or past the Nyquist frequency.
  /// `buffer` holds the frames if it is modulated at audio rate.
  LANE_INLINE Signal turns(const Pack& pack, Block& buffer) const {
    const Signal note{pack.voice().frequency_hz.from, pack.voice().frequency_hz.to};
    const Signal pitch = pack.param(pitch_);
    const Signal ratio = pack.param(ratio_);
    const Signal offset = pack.param(offset_);
    const Signal fixed = pack.param(frequency_);
    if (pitch.audio() || ratio.audio() || offset.audio() || fixed.audio()) {
      return each_frame(note, fixed, pitch, ratio, offset, buffer);
    }
    Lanes from = ratio.from;
    Lanes to = ratio.to;
    if (!pitch.always(0)) {
      from *= interval(pitch.from);
      to *= interval(pitch.to);
    }
    return {tune(base(note.from, fixed.from), from, offset.from),
            tune(base(note.to, fixed.to), to, offset.to)};
  }

 private:
  LANE_INLINE static Lanes interval(Lanes semitones) { return exp2(semitones * (1.0F / 12)); }

  LANE_INLINE static Lanes base(Lanes note_hz, Lanes fixed_hz) {
    return select(fixed_hz > 0.0F, fixed_hz, note_hz);
  }

  [[nodiscard]] LANE_INLINE Lanes tune(Lanes base_hz, Lanes factor, Lanes offset_hz) const {
    return (base_hz * factor + offset_hz) * seconds_per_frame_;
  }

  Signal each_frame(Signal note, Signal fixed, Signal pitch, Signal ratio, Signal offset,
                    Block& buffer) const {
    const Stream untuned([](Lanes note_hz, Lanes fixed_hz) { return base(note_hz, fixed_hz); },
                         note, fixed);
    const Stream transposition([](Lanes semitones) { return interval(semitones); }, pitch);
    const Stream ratios(ratio);
    const Stream offsets(offset);
#pragma GCC unroll 2
    for (int i = 0; i < block_frames; ++i) {
      buffer[i] = tune(untuned[i], ratios[i] * transposition[i], offsets[i]);
    }
    return {buffer.front(), buffer.back(), buffer.data()};
  }

  ParamId pitch_, ratio_, offset_, frequency_;
  float seconds_per_frame_;
};

}  // namespace racksynth::RACKSYNTH_ISA
