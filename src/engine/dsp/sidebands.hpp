// The complex discrete summation behind the dsf module:
//
//     z = Σ r^|k| · exp(i(φ + |k|γ)) · sin(θ + kβ)
//
// Writing the sine as two exponentials splits each side of the carrier into two geometric series,
// with ratios r·exp(i(β + γ)) and r·exp(i(β - γ)).
#pragma once

#include <array>

#include "engine/dsp/geometric_series.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// One block of what the sum depends on. Frequencies are in turns a frame.
struct SidebandInputs {
  Signal carrier;
  Signal spacing;
  Signal ratio;
  PhaseBlock comb_angle;  ///< γ
  PhaseBlock comb_phase;  ///< φ
  float count;            ///< N
  bool two_sided;
  float frame_rate;
  Mask fresh;
};

/// Lane state. Writes Re z and Im z, scaled to the power of one unit sine.
class Sidebands {
 public:
  void render(const SidebandInputs& in, Block& re, Block& im) {
    PhaseBlock theta;
    PhaseBlock beta;
    carrier_phase_ = run_phase(carrier_phase_, in.carrier, wrapped_phase, theta);
    spacing_phase_ = run_phase(spacing_phase_, in.spacing, wrapped_phase, beta);
    Weights weights;
    weigh(in, weights);

    clear(re);
    clear(im);
    for (int side = 0; side < (in.two_sided ? 2 : 1); ++side) {
      add_series(in, weights, side, false, theta, beta, re, im);
      add_series(in, weights, side, true, theta, beta, re, im);
    }
  }

 private:
  /// The sidebands of one side that sound: |k| from `begin` up to `end`.
  struct Band {
    Lanes begin;
    Lanes end;
  };

  struct Weight {
    Falloff falloff;
    std::array<Terms, 2> sides;
    Lanes gain;
  };

  struct Weights {
    std::array<Weight, block_frames> frames;
    int index_mask;  ///< 0 if the first frame holds for the block.
  };

  /// The k from `first` to `count` for which carrier + k·spacing stays within ±`limit`.
  LANE_INLINE static Band band_within(float limit, const Extremes& carrier, Extremes spacing,
                                      float first, float count) {
    Band band{first, count + 1};
    const auto keep_under_limit = [&](Lanes start, Lanes step) {
      const Mask falling = step < -1e-12F;
      const Lanes crossing =
          clamp((limit - start) / select(falling, step, max(step, 1e-12F)), -1.0F, count + 1);
      band.begin = select(falling, max(band.begin, floor(crossing) + 1.0F), band.begin);
      band.end = select(falling, band.end, min(band.end, -floor(-crossing)));
    };
    keep_under_limit(carrier.high, spacing.high);
    keep_under_limit(-carrier.low, -spacing.low);
    return {min(band.begin, count + 1), max(band.end, first)};
  }

  /// A partial that crosses the Nyquist frequency fades over a few blocks rather than over a range
  /// of frequencies, so that a held note has every partial at its exact level. One that would be
  /// heard as an alias by then leaves within this block.
  LANE_INLINE static Band follow(Band last, Band wanted, Band harmless, Mask fresh) {
    const auto approach = [&](Lanes from, Lanes to) {
      return select(fresh, to, step_towards(from, to, max(0.25F * abs(to - from), 0.125F)));
    };
    return {max(approach(last.begin, wanted.begin), harmless.begin),
            min(approach(last.end, wanted.end), harmless.end)};
  }

  void weigh(const SidebandInputs& in, Weights& weights) {
    const Extremes carrier(in.carrier);
    Extremes spacing(in.spacing);
    const int sides = in.two_sided ? 2 : 1;

    // Partials less than a few hertz apart are heard as one sine, whose amplitudes add where
    // powers otherwise would. Without this, a spacing of 0 could be 30 dB too loud.
    const Lanes merged = clamp(2.0F - spacing.magnitude() * (in.frame_rate / 2), 0.0F, 1.0F);
    const Lanes last_merged = select(in.fresh, merged, merged_);
    merged_ = step_towards(last_merged, merged, 1.0F / 64);
    const Ramp merging(last_merged, merged_);
    Mask still = last_merged == merged_;

    std::array<Ramp, 2> begins;
    std::array<Ramp, 2> ends;
    for (int side = 0; side < sides; ++side) {
      const auto first = static_cast<float>(side);  // The carrier belongs to the upper side.
      const Band band = follow(bands_[side], band_within(0.5F, carrier, spacing, first, in.count),
                               band_within(0.54F, carrier, spacing, first, in.count), in.fresh);
      begins[side] = {select(in.fresh, band.begin, max(bands_[side].begin, first)), band.begin};
      ends[side] = {select(in.fresh, band.end, bands_[side].end), band.end};
      still = still & (begins[side].change == 0.0F) & (ends[side].change == 0.0F);
      bands_[side] = band;
      spacing = Extremes({-spacing.high, -spacing.low});
    }

    const Stream ratio(in.ratio);
    weights.index_mask = all(still) && ratio.steady() ? 0 : block_frames - 1;
    const auto each_frame = [&](auto work) {
      for (int i = 0; i <= weights.index_mask; ++i) work(weights.frames[i], i);
    };
    each_frame(
        [&](Weight& weight, int i) { weight.falloff = Falloff(clamp(ratio[i], 0.0F, 1.0F)); });
    for (int side = 0; side < sides; ++side) {
      each_frame([&](Weight& weight, int i) {
        weight.sides[side] = {weight.falloff, begins[side][i], ends[side][i]};
      });
    }
    each_frame([&](Weight& weight, int i) {
      // Both sides count the carrier.
      Lanes energy = in.two_sided ? -1.0F : 0.0F;
      Lanes amplitude = energy;
      for (int side = 0; side < sides; ++side) {
        energy += weight.sides[side].energy(weight.falloff);
        amplitude += weight.sides[side].amplitude(weight.falloff);
      }
      weight.gain = 0.5F / mix(sqrt(max(energy, 1.0F)), max(amplitude, 1.0F), merging[i]);
    });
  }

  /// Adds one side's series with +γ and +φ, or with both `conjugated`. Short loops keep more
  /// frames in flight, and fewer values out of registers, than one long one.
  static void add_series(const SidebandInputs& in, const Weights& weights, int side,
                         bool conjugated, const PhaseBlock& theta, const PhaseBlock& beta,
                         Block& re, Block& im) {
    const Ints flip_beta = side == 0 ? 0U : ~0U;
    const Ints flip_comb = conjugated ? ~0U : 0U;
    const auto negated_if = [](Ints flip, Ints x) { return (x ^ flip) - flip; };
    const auto weight = [&](int i) -> const Weight& {
      return weights.frames[i & weights.index_mask];
    };
    std::array<ComplexLanes, block_frames> above;
    std::array<ComplexLanes, block_frames> below;
    std::array<ComplexLanes, block_frames> first;
    PhaseBlock psi;
    for (int i = 0; i < block_frames; ++i) {
      psi[i] = negated_if(flip_beta, beta[i]) + negated_if(flip_comb, in.comb_angle[i]);
      below[i] = one_minus(weight(i).falloff.ratio, psi[i]);
    }
    for (int i = 0; i < block_frames; ++i) {
      const Terms& terms = weight(i).sides[side];
      above[i] = one_minus(terms.at_count, psi[i] * terms.count);
    }
    for (int i = 0; i < block_frames; ++i) {
      const Ints start = psi[i] * weight(i).sides[side].first;
      const Lanes turns = phase_turns(theta[i] + negated_if(flip_comb, in.comb_phase[i]) + start);
      first[i] = {cos_precise(turns), sin_precise(turns)};
    }
    const Lanes sign = conjugated ? 1.0F : -1.0F;
    for (int i = 0; i < block_frames; ++i) {
      const ComplexLanes series =
          geometric_sum(weight(i).sides[side], above[i], below[i]) * first[i];
      re[i] += weight(i).gain * series.im;
      // Rounded before it is added, so that the two series cancel exactly where Im z is 0.
      im[i] += sign * (weight(i).gain * series.re);
    }
  }

  Ints carrier_phase_;
  Ints spacing_phase_;
  std::array<Band, 2> bands_;
  Lanes merged_;
};

}  // namespace racksynth::RACKSYNTH_ISA
