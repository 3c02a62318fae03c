// Adds weighted signals of any rates.
#pragma once

#include "engine/dsp/pack.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Slow terms are added at the ends of the block alone, and reach the frames in one last pass.
class Summer {
 public:
  /// `frames` is written only if a term is at audio rate, or by finish_audio.
  LANE_INLINE explicit Summer(Lanes* frames) : frames_(frames) {}

  LANE_INLINE void add(const Signal& term, const Signal& weight) {
    if (term.audio() && weight.steady()) {
      add_steady({term.frames, weight.to});
    } else if (term.audio()) {
      with_frames(weight, [&](auto frames) { add_frames(term.frames, frames); });
    } else if (weight.audio()) {
      add_frames(weight.frames, Ramp(term.from, term.to));
    } else {
      from_ += term.from * weight.from;
      to_ += term.to * weight.to;
    }
  }

  /// The sum of the slow terms.
  [[nodiscard]] LANE_INLINE Signal slow() const { return {from_, to_}; }

  LANE_INLINE void finish_audio() {
    if (waiting_.frames != nullptr) add_frames(waiting_.frames, Constant{waiting_.weight});
    const Ramp ramp(from_, to_);
    if (!written_) {
      for (int i = 0; i < block_frames; ++i) frames_[i] = ramp[i];
    } else if (!slow().always(0)) {
      for (int i = 0; i < block_frames; ++i) frames_[i] += ramp[i];
    }
  }

  /// Leaves the sum where `frames` points, as a signal of either rate.
  LANE_INLINE void finish(bool as_slow) {
    if (!as_slow) return finish_audio();
    frames_[0] = from_;
    frames_[1] = to_;
  }

 private:
  struct Term {
    const Lanes* frames = nullptr;
    Lanes weight = 0.0F;
  };

  /// A term with a steady weight waits for the next such, so that the two share a pass.
  LANE_INLINE void add_steady(Term b) {
    const Term a = std::exchange(waiting_, waiting_.frames == nullptr ? b : Term{});
    if (a.frames == nullptr) return;
    accumulate([&](int i) { return a.frames[i] * a.weight + b.frames[i] * b.weight; });
  }

  template <class Weight>
  LANE_INLINE void add_frames(const Lanes* term, Weight weight) {
    accumulate([&](int i) { return term[i] * weight[i]; });
  }

  template <class ValueAt>
  LANE_INLINE void accumulate(ValueAt value_at) {
    Lanes* const sum = frames_;
    if (std::exchange(written_, true)) {
      write_frames(sum, [&](int i) { return sum[i] + value_at(i); });
    } else {
      write_frames(sum, value_at);
    }
  }

  Lanes* frames_;
  Term waiting_;
  Lanes from_ = 0.0F;
  Lanes to_ = 0.0F;
  bool written_ = false;
};

/// Writes `signal` × `gain` to an output of either rate.
LANE_INLINE void write_product(const Pack& pack, OutputId output, const Signal& signal,
                               const Signal& gain) {
  Summer sum(pack.output(output));
  sum.add(signal, gain);
  sum.finish(pack.is_slow(output));
}

}  // namespace racksynth::RACKSYNTH_ISA
