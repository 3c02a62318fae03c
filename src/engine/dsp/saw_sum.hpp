// The sum of any number of band-limited saws for one block, at a cost that follows their edges.
//
// Between its edges a saw is a straight line, and so is a sum of saws. Each edge adds a few taps,
// the slope of its smoothed step, to a list of differences; one running sum then gives the wave.
// Every block starts from the exact phases, so nothing accumulates. The wave is that of
// waveforms.hpp, but the frequency may only glide.
#pragma once

#include <array>
#include <bit>

#include "engine/dsp/phase.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Each edge is smoothed by a B-spline over `Span` frames, an even number.
template <int Span>
class SawSum {
 public:
  /// Call it first. Only the edges of the `live` lanes are found.
  LANE_INLINE void start(Mask live) {
    clear(differences_);
    start_ = slope_ = curve_ = 0.0F;
    live_ = live;
  }

  /// Adds a ramp from -weight to weight that drops at phase 0. It is at `phase` on the first frame,
  /// and moves as a GlidingPhase does at `from` to `to` turns a frame.
  LANE_INLINE void add(Ints phase, Lanes from, Lanes to, Lanes weight) {
    // Running backwards is the mirror image of running forwards. A phase that turns round does so
    // between blocks: it keeps its mean speed, and as much of its curve as it can.
    const Lanes mean = mix(from, to, (middle + 0.5F) / block_frames);
    const Lanes most = abs(mean) * (1.0F / (middle + lead + 1));
    const Lanes acceleration =
        clamp(times_sign((to - from) * (1.0F / block_frames), mean), -most, most);
    weight = times_sign(weight, mean);

    // From here on, time counts from `lead` frames before the block: no earlier edge reaches it.
    const Lanes speed = abs(mean) - acceleration * (middle + lead);
    const Lanes lead_speed = abs(mean) - acceleration * (middle + 0.5F * lead);
    Lanes distance = lead_speed * lead - times_sign(phase_turns(phase), mean);
    distance -= floor(distance);

    const Lanes height = 2.0F * weight;
    start_ += weight + height * (lead * lead_speed - distance);
    slope_ += height * (speed + acceleration * (lead - 0.5F));
    curve_ += height * acceleration;

    const Lanes travel = where(live_, horizon * (speed + acceleration * (0.5F * horizon)));
    for (; any(distance < travel); distance += 1.0F) {
      const Lanes arrival = sqrt(square(speed) + 2.0F * acceleration * distance);
      add_edges(distance < travel, 2.0F * distance / (speed + arrival), -height);
    }
  }

  /// Writes `filter(frame, value)` for each frame in turn.
  template <class Filter>
  LANE_INLINE void write(Lanes* out, Filter filter) const {
    Lanes value = start_ - slope_;
    for (int row = 1; row < Span; ++row) value += differences_[row];
    Lanes slope = slope_;
    const Lanes curve = curve_;
    write_frames(out, [&](int i) {
      value += slope + differences_[Span + i];
      slope += curve;
      return filter(i, value);
    });
  }

 private:
  static constexpr int lead = Span / 2;
  static constexpr float middle = 0.5F * block_frames;
  /// No later edge reaches the last frame.
  static constexpr float horizon = block_frames - 1 + Span;

  /// At most one in each lane.
  LANE_INLINE void add_edges(Mask present, Lanes time, Lanes height) {
    time = clamp(time, 0.0F, horizon);
    const Lanes row = floor(time) + 1.0F;
    const std::array<Lanes, Span + 1> taps = spline(row - time, where(present, height));
    const Ints rows = to_int(row);
    for (unsigned left = lane_bits(present); left != 0;) {
      const std::uint32_t first = rows[std::countr_zero(left)];
      const Mask here = rows == first;
#pragma GCC unroll 8
      for (int tap = 0; tap <= Span; ++tap) differences_[first + tap] += where(here, taps[tap]);
      left &= ~lane_bits(here);
    }
  }

  /// The B-spline of Span + 1 frames and this area, at `offset`, `offset` + 1 and so on.
  LANE_INLINE static std::array<Lanes, Span + 1> spline(Lanes offset, Lanes area) {
    std::array<Lanes, Span + 1> taps;
    float factorial = 1;
#pragma GCC unroll 8
    for (int degree = 2; degree <= Span; ++degree) factorial *= static_cast<float>(degree);
    taps[0] = area * (1 / factorial);
#pragma GCC unroll 8
    for (int degree = 1; degree <= Span; ++degree) {
      taps[degree] = (1.0F - offset) * taps[degree - 1];
#pragma GCC unroll 8
      for (int tap = degree - 1; tap > 0; --tap) {
        taps[tap] = (static_cast<float>(tap) + offset) * taps[tap] +
                    (static_cast<float>(degree + 1 - tap) - offset) * taps[tap - 1];
      }
      taps[0] *= offset;
    }
    return taps;
  }

  /// Row n is what the edges add between frames n - Span - 1 and n - Span.
  std::array<Lanes, block_frames + 2 * Span + 1> differences_;
  Lanes start_;  ///< Without the edges: the first frame, and the rise that leads to it.
  Lanes slope_;
  Lanes curve_;
  Mask live_;
};

}  // namespace racksynth::RACKSYNTH_ISA
