// The losses in a reverb's lines, which set how fast each band dies. Audio thread.
#pragma once

#include <algorithm>
#include <array>

#include "engine/dsp/along_time.hpp"
#include "engine/dsp/math.hpp"

namespace racksynth::RACKSYNTH_ISA {

inline constexpr int reverb_lines = 8;
inline constexpr int reverb_inlet_stages = 3;
/// The coefficient of every all-pass.
inline constexpr float reverb_diffusion = 0.6F;

/// Each delay loses in proportion to its length, so that every path through the network dies at one
/// rate. A low shelf and a low-pass in each line then bend that rate at the ends of the spectrum.
/// No gain exceeds 1 at any frequency, so the network is stable at every setting and between them.
class ReverbDecay {
 public:
  struct Times {
    float decay_seconds;
    float low_decay_seconds;  ///< 0 for the same.
    float damping_hz;

    bool operator==(const Times&) const = default;
  };

  struct Loops {
    std::array<float, reverb_lines> line_seconds, diffuser_seconds;
  };

  /// For a fresh voice.
  void start(const Times& times, const Loops& loops, float rate) {
    *this = {};
    shelf_step_ = 2 * pi * crossover_hz / (rate + pi * crossover_hz);
    glide_ = block_frames / (glide_seconds * rate);
    design(times, loops, rate);
    gains_ = goals_;
  }

  /// Once a block. The gains glide, since a step in them would be heard in the tail.
  LANE_INLINE void follow(const Times& times, const Loops& loops, float rate) {
    if (!(times == times_)) design(times, loops, rate);
    last_feed_ = gains_[0].feed;
    for (int r = 0; r < registers; ++r) gains_[r].approach(goals_[r], glide_);
  }

  [[nodiscard]] LANE_INLINE float diffuser_gain(int line) const {
    return gains_[line / lane_count].diffuser[line % lane_count];
  }
  /// For the short diffusers ahead of the network.
  [[nodiscard]] LANE_INLINE float inlet_gain() const { return gains_[0].inlet[0]; }
  /// The level to feed the lines at from `frame` on, so that a longer decay is not a louder one.
  [[nodiscard]] LANE_INLINE Lanes feed_gain(int frame) const {
    return mix(last_feed_, gains_[0].feed, frames_at(ramp_positions, frame));
  }

  /// Filters one block of each line.
  LANE_INLINE void filter(const std::array<const float*, reverb_lines>& in,
                          std::array<MonoBlock, reverb_lines>& out) {
    const Lanes shelf_step = shelf_step_;
    const Lanes shelf_pole = 1 - shelf_step_;
    for (int r = 0; r < registers; ++r) {
      const Lanes pole = gains_[r].pole;
      const Lanes scale = (1.0F - pole) * matrix_scale;
      const Lanes mid_gain = gains_[r].mid * scale;
      const Lanes shelf_gain = (gains_[r].low - gains_[r].mid) * scale;
      Lanes low = low_[r];
      Lanes damped = damped_[r];
      for (int i = 0; i < block_frames; i += lane_count) {
        LaneSquare tile;
#pragma GCC unroll 8
        for (int n = 0; n < lane_count; ++n) tile[n] = Lanes::load(in[r * lane_count + n] + i);
        transpose(tile);
#pragma GCC unroll 8
        for (Lanes& x : tile) {
          low = low * shelf_pole + x * shelf_step;
          x = damped = damped * pole + (x * mid_gain + low * shelf_gain);
        }
        transpose(tile);
#pragma GCC unroll 8
        for (int n = 0; n < lane_count; ++n) tile[n].store(&out[r * lane_count + n][i]);
      }
      low_[r] = low;
      damped_[r] = damped;
    }
  }

 private:
  static constexpr int registers = reverb_lines / lane_count;
  static constexpr float matrix_scale = 0.35355339F;  // 1/√8
  static constexpr float crossover_hz = 200;
  static constexpr float glide_seconds = 0.05F;
  static constexpr float inlet_seconds = 0.004F;
  /// Damping shortens the upper middle too. With this, `decay` is exact near 2 kHz at the default
  /// damping, and neither the lower middle nor the band as a whole is far from it.
  static constexpr float damping_allowance = 1.09F;

  /// A line in each lane.
  struct Gains {
    Lanes diffuser, low, mid, pole;
    Lanes inlet, feed;  ///< The same in every lane.

    LANE_INLINE void approach(const Gains& goal, Lanes step) {
      for (const auto gain : {&Gains::diffuser, &Gains::low, &Gains::mid, &Gains::pole,
                              &Gains::inlet, &Gains::feed}) {
        this->*gain = mix(this->*gain, goal.*gain, step);
      }
    }
  };

  /// What is left after `seconds` of a sound that falls by 60 dB in `decay_seconds`.
  LANE_INLINE static Lanes remaining(Lanes seconds, float decay_seconds) {
    return exp2(seconds * (-9.9657843F / decay_seconds));
  }

  /// The feed at which an output has the power of the input, going by a line of typical length.
  static Lanes unity_feed(const Loops& loops, float decay_seconds) {
    // The shares of its power that an all-pass gives out at once, and later.
    constexpr float prompt = reverb_diffusion * reverb_diffusion;
    const auto later = [&](float seconds) {
      const Lanes kept = square(remaining(seconds, decay_seconds));
      return (1 - prompt) * (1 - prompt) * kept / (1.0F - prompt * kept);
    };
    const Lanes smeared = later(loops.diffuser_seconds[0]);
    const Lanes lap = (prompt + smeared) * square(remaining(loops.line_seconds[3], decay_seconds));
    // The prompt share of the first lap cancels in the outputs.
    Lanes power = smeared + (prompt + smeared) * lap / (1.0F - lap);
    for (int n = 0; n < reverb_inlet_stages; ++n) power *= prompt + later(inlet_seconds);
    // The very shortest decays are left quieter, or a leap to one would swell the old tail.
    return matrix_scale / sqrt(max(power, 0.1F));
  }

  void design(const Times& times, const Loops& loops, float rate) {
    times_ = times;
    const float mid = times.decay_seconds * damping_allowance;
    const float low = times.low_decay_seconds > 0 ? std::max(times.low_decay_seconds, 0.01F) : mid;
    // A diffuser loses alike at all frequencies, so it may only lose what the slowest band does.
    const float slowest = std::max(low, mid);
    const Lanes half_sine = sin_quarter(0.5F * std::min(times.damping_hz / rate, 0.5F));
    const Lanes feed = unity_feed(loops, mid);

    for (int r = 0; r < registers; ++r) {
      const std::size_t first = std::size_t{lane_count} * r;
      const Lanes diffuser = Lanes::load(&loops.diffuser_seconds[first]);
      const Lanes loop = Lanes::load(&loops.line_seconds[first]) + diffuser;
      Gains& goal = goals_[r];
      goal.diffuser = remaining(diffuser, slowest);
      goal.low = remaining(loop, low) / goal.diffuser;
      goal.mid = remaining(loop, mid) / goal.diffuser;
      // The pole that loses as much again at the damping frequency. It is held to 6 dB there:
      // a one-pole that lost more would reach down into the middle frequencies.
      const Lanes power = square(max(remaining(loop, mid), 0.5F));
      const Lanes k = (1.0F - power) / (power * square(half_sine));
      goal.pole = k / square(1.0F + sqrt(1.0F + k));
      goal.inlet = remaining(inlet_seconds, slowest);
      goal.feed = feed;
    }
  }

  std::array<Gains, registers> gains_, goals_;
  std::array<Lanes, registers> low_, damped_;
  Lanes last_feed_;
  Times times_;
  float shelf_step_;
  float glide_;
};

}  // namespace racksynth::RACKSYNTH_ISA
