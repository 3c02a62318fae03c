// The losses in a reverb's lines, which set how fast each band dies. Audio thread.
#pragma once

#include <algorithm>
#include <array>

#include "engine/dsp/along_time.hpp"
#include "engine/dsp/math.hpp"

namespace racksynth::RACKSYNTH_ISA {

inline constexpr int reverb_lines = 8;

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
    for (int r = 0; r < registers; ++r) gains_[r].approach(goals_[r], glide_);
  }

  [[nodiscard]] LANE_INLINE float diffuser_gain(int line) const {
    return gains_[line / lane_count].diffuser[line % lane_count];
  }
  /// For the short diffusers ahead of the network.
  [[nodiscard]] LANE_INLINE float inlet_gain() const { return gains_[0].inlet[0]; }
  /// The level to feed the lines at, so that a longer decay is not a louder one.
  [[nodiscard]] LANE_INLINE float feed_gain() const { return gains_[0].feed[0]; }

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

  void design(const Times& times, const Loops& loops, float rate) {
    times_ = times;
    const float mid = times.decay_seconds;
    const float low = times.low_decay_seconds > 0 ? std::max(times.low_decay_seconds, 0.01F) : mid;
    // A diffuser loses alike at all frequencies, so it may only lose what the slowest band does.
    const float slowest = std::max(low, mid);
    const Lanes half_sine = sin_quarter(0.5F * std::min(times.damping_hz / rate, 0.5F));
    const float typical_loop = loops.line_seconds[3] + loops.diffuser_seconds[0];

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
      goal.feed = sqrt(1.0F - square(remaining(typical_loop, mid)));
    }
  }

  std::array<Gains, registers> gains_, goals_;
  std::array<Lanes, registers> low_, damped_;
  Times times_;
  float shelf_step_;
  float glide_;
};

}  // namespace racksynth::RACKSYNTH_ISA
