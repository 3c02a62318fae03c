// What an interleaved filter reads in each frame, laid out for a whole group so that its loop
// needs few pointers.
#pragma once

#include <bit>

#include "engine/dsp/math.hpp"
#include "engine/dsp/pack.hpp"

namespace racksynth::RACKSYNTH_ISA {

inline constexpr float highest_cutoff_turns = 0.49F;

/// tan(π · cutoff / rate): the gain of an integrator that puts the cutoff exactly where asked.
LANE_INLINE Lanes prewarp(Lanes cutoff_hz, float seconds_per_frame) {
  return tan_pi(min(cutoff_hz * seconds_per_frame, highest_cutoff_turns));
}

/// g / (1 + g) for the g of prewarp(), in one division.
LANE_INLINE Lanes prewarped_pole(Lanes cutoff_hz, float seconds_per_frame) {
  const Lanes turns = 0.5F * min(cutoff_hz * seconds_per_frame, highest_cutoff_turns);
  const Lanes sine = sin_quarter(turns);
  return sine / (sine + sin_quarter(0.25F - turns));
}

/// `Coefficients` is a struct of Lanes. They are designed for each frame if a parameter is at
/// audio rate; otherwise at the ends of the block, and ramped.
template <class Coefficients>
class FilterFrames {
 public:
  template <class Design, class... Params>
  LANE_INLINE FilterFrames(const Group& group, const Step& step, InputId input, Design design,
                           Params... params) {
    bool steady = true;
    for (int index = 0; index < group.pack_count; ++index) {
      const Pack pack(group, step, index);
      steady = steady && (pack.param(params).steady() && ...);
      set_input(index, pack.input(input));
    }
    offset_mask_ = steady ? 0 : every_frame;
    for (int index = 0; index < group.pack_count; ++index) {
      const Pack pack(group, step, index);
      if (steady) {
        coefficients_[0][index] = design(pack.param(params).to...);
      } else {
        design_moving(index, design, pack.param(params)...);
      }
    }
  }

  [[nodiscard]] LANE_INLINE const Lanes* input(int pack) const { return inputs_[pack]; }
  [[nodiscard]] LANE_INLINE const Coefficients& at(int pack, int frame) const {
    return at_frame(coefficients_.data(), frame, offset_mask_)[pack];
  }

 private:
  using Row = std::array<Lanes, sizeof(Coefficients) / sizeof(Lanes)>;

  LANE_INLINE void set_input(int pack, const Signal& signal) {
    inputs_[pack] = signal.frames;
    if (signal.audio()) return;
    for (int i = 0; i < block_frames; ++i) slow_inputs_[pack][i] = signal[i];
    inputs_[pack] = slow_inputs_[pack].data();
  }

  template <class Design, class... Signals>
  LANE_INLINE void design_moving(int pack, Design design, const Signals&... signals) {
    if ((signals.audio() || ...)) {
      for (int i = 0; i < block_frames; ++i) coefficients_[i][pack] = design(signals[i]...);
      return;
    }
    const auto from = std::bit_cast<Row>(design(signals.from...));
    const auto to = std::bit_cast<Row>(design(signals.to...));
    for (int i = 0; i < block_frames; ++i) {
      auto* const row = reinterpret_cast<Lanes*>(&coefficients_[i][pack]);
#pragma GCC unroll 8
      for (std::size_t k = 0; k < from.size(); ++k) row[k] = Ramp(from[k], to[k])[i];
    }
  }

  std::array<std::array<Coefficients, packs_per_group>, block_frames> coefficients_;
  std::array<Block, packs_per_group> slow_inputs_;
  std::array<const Lanes*, packs_per_group> inputs_;
  std::size_t offset_mask_;
};

/// Runs a filter with one input and one output over a group. `State` has
/// `Lanes next(Lanes x, const Coefficients&)`.
template <class State, class Coefficients>
LANE_INLINE void run_filter(const Group& group, const Step& step,
                            const FilterFrames<Coefficients>& frames, OutputId output) {
  struct Kernel {
    State state;
    const FilterFrames<Coefficients>& frames;
    int pack;
    const Lanes* in;
    Lanes* out;

    LANE_INLINE Lanes next(int i) { return state.next(in[i], frames.at(pack, i)); }
  };
  interleave(
      group, step,
      [&](const Pack& pack, int index) {
        return Kernel{pack.state<State>(), frames, index, frames.input(index), pack.output(output)};
      },
      [](const Pack& pack, const Kernel& kernel) { pack.state<State>() = kernel.state; });
}

inline ParamSpec cutoff_param() {
  return {.name = "cutoff",
          .unit = Unit::hertz,
          .min = 5,
          .max = 24000,
          .initial = 1000,
          .taper = Taper::exponential,
          .help = "The corner frequency."};
}

}  // namespace racksynth::RACKSYNTH_ISA
