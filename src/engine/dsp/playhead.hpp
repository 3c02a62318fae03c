// One voice's place in a sampled sound. It works along time: the lanes hold a filter's taps.
#pragma once

#include <algorithm>
#include <array>

#include "engine/dsp/math.hpp"
#include "engine/dsp/signal.hpp"
#include "engine/tables/zones.hpp"

namespace racksynth::RACKSYNTH_ISA {

class Playhead {
 public:
  using Frames = std::array<MonoBlock, 2>;

  /// Silent.
  Playhead() = default;
  Playhead(const Zone& zone, float start_seconds)
      : zone_(&zone), position_(zone.map->at_seconds(start_seconds)) {}

  [[nodiscard]] bool playing() const { return zone_ != nullptr; }

  /// The next block, in both channels. `turns` is the frequency asked for on each frame.
  void play(const SincKernels& kernels, const MonoBlock& turns, Frames& out) {
    const SampleMap& map = *zone_->map;
    const float period = zone_->root_period_frames;
    MonoBlock steps;
    Lanes fastest = 0.0F;
    for (int i = 0; i < block_frames; i += lane_count) {
      const Lanes step = clamp(Lanes::load(&turns[i]) * period, 0.0F, SampleMap::fastest_step);
      step.store(&steps[i]);
      fastest = max(fastest, step);
    }
    Positions positions;
    for (int i = 0; i < block_frames; ++i) {
      positions[i] = position_;
      position_ = map.wrapped(position_ + static_cast<std::int64_t>(steps[i] * 0x1p32F));
    }

    const int band = band_for(fastest);
    read(kernels, band, positions, out);
    // The treble that comes or goes with a change of filter fades over the block.
    if (band != band_ && band_ >= 0) {
      Frames old;
      read(kernels, band_, positions, old);
      for (int channel = 0; channel < map.channels(); ++channel) {
        for (int i = 0; i < block_frames; ++i) {
          out[channel][i] += (old[channel][i] - out[channel][i]) * (1 - ramp_positions[i]);
        }
      }
    }
    band_ = band;
    if (map.channels() == 1) out[1] = out[0];
    if (position_ == map.end()) zone_ = nullptr;
  }

 private:
  using Positions = std::array<SampleMap::Position, block_frames>;

  /// Band n is for steps of up to 2^(n / kernels_per_octave).
  static int band_for(Lanes steps) {
    // The allowance keeps a sound at its own pitch in band 0 despite rounding.
    const Lanes bands = -floor(0.01F - log2(max(steps, 1.0F)) * float{kernels_per_octave});
    float highest = 0;
    for (int lane = 0; lane < lane_count; ++lane) highest = std::max(highest, bands[lane]);
    return static_cast<int>(highest);
  }

  void read(const SincKernels& kernels, int band, const Positions& positions, Frames& out) const {
    const int level = std::min(band / kernels_per_octave, SampleMap::level_count - 1);
    const SincKernel& kernel = kernels[band - level * kernels_per_octave];
    if (zone_->map->channels() == 1) {
      filter<1>(kernel, level, positions, out);
    } else {
      filter<2>(kernel, level, positions, out);
    }
  }

  template <int Channels>
  void filter(const SincKernel& kernel, unsigned level, const Positions& positions,
              Frames& out) const {
    const std::size_t taps = kernel.taps;
    const float* rows = kernel.rows.data();
    std::array<const float*, Channels> sound;
    for (int c = 0; c < Channels; ++c) sound[c] = zone_->map->frames(c, level);

    std::array<Block, Channels> products;
    for (int i = 0; i < block_frames; ++i) {
      const SampleMap::Position place = positions[i] >> level;
      const auto fraction = static_cast<std::uint32_t>(place);
      const std::size_t first = (place >> 32U) + 1 - taps / 2;
      const float* row = rows + 2 * taps * (fraction >> (32 - SincKernel::phase_bits));
      const Lanes between = static_cast<float>(fraction << SincKernel::phase_bits) * 0x1p-32F;
      std::array<Lanes, Channels> sums;
      sums.fill(0.0F);
      const auto add_taps = [&](std::size_t tap) {
        const Lanes weights = Lanes::load(row + tap) + between * Lanes::load(row + taps + tap);
#pragma GCC unroll 2
        for (int c = 0; c < Channels; ++c) sums[c] += weights * Lanes::load(sound[c] + first + tap);
      };
#pragma GCC unroll 8
      for (std::size_t tap = 0; tap < SincKernel::fewest_taps; tap += lane_count) add_taps(tap);
      for (std::size_t tap = SincKernel::fewest_taps; tap < taps; tap += lane_count) add_taps(tap);
#pragma GCC unroll 2
      for (int c = 0; c < Channels; ++c) products[c][i] = sums[c];
    }
    for (int c = 0; c < Channels; ++c) {
      for (int i = 0; i < block_frames; i += lane_count) {
        (sum_each(&products[c][i]) * zone_->level).store(&out[c][i]);
      }
    }
  }

  const Zone* zone_ = nullptr;
  SampleMap::Position position_ = 0;
  int band_ = -1;  ///< Of the last block, if there was one.
};

}  // namespace racksynth::RACKSYNTH_ISA
