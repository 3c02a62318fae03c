// The parameters that `chorus` and `phaser` share.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "engine/dsp/math.hpp"
#include "engine/dsp/pack.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {

struct SweepParams {
  /// The shared parameters, followed by a module's `own`.
  static std::vector<ParamSpec> specs(std::string depth_help, const std::vector<ParamSpec>& own) {
    std::vector<ParamSpec> all = {
        {.name = "rate",
         .unit = Unit::hertz,
         .max = 50,
         .initial = 0.5F,
         .taper = Taper::cubic,
         .help = "Sweeps a second."},
        {.name = "depth", .initial = 0.5F, .help = std::move(depth_help)},
        {.name = "feedback",
         .min = -0.99F,
         .max = 0.99F,
         .help = "Sharpens the peaks. Negative values move them to where the notches were."},
        {.name = "mix",
         .initial = 0.5F,
         .help =
             "From the input, at 0, to the swept signal alone. The notches are deepest at 0.5."}};
    all.insert(all.end(), own.begin(), own.end());
    return all;
  }

  explicit SweepParams(const Setup& setup)
      : rate(setup.param("rate")),
        depth(setup.param("depth")),
        feedback(setup.param("feedback")),
        mix(setup.param("mix")),
        block_seconds(block_frames / setup.rate()) {}

  /// How far the sweep goes in this block. Audio thread.
  [[nodiscard]] LANE_INLINE Ints phase_step(const Pack& pack) const {
    return to_phase(pack.param(rate).to * block_seconds);
  }

  ParamId rate, depth, feedback, mix;
  float block_seconds;
};

}  // namespace racksynth::RACKSYNTH_ISA
