// A wave of straight lines through four movable points, with its corners rounded against aliasing.
#include <string>

#include "engine/dsp/phase_block.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

constexpr int breakpoint_count = 4;

class Breakpoint final : public PackModule<Breakpoint> {
 public:
  explicit Breakpoint(Setup& setup)
      : pitch_(setup),
        dc_block_(setup.param("dc_block")),
        level_(setup.param("level")),
        out_(setup.output("out")) {
    for (int n = 0; n < breakpoint_count; ++n) {
      points_[n] = setup.param("point" + std::to_string(n + 1));
      times_[n] = setup.param("time" + std::to_string(n + 1));
    }
    setup.lane_state(sizeof(Ints));
  }

  void render(const Pack& pack) const {
    Block buffer;
    const Signal turns = pitch_.turns(pack, buffer);
    PhaseBlock phases;
    auto& phase = pack.state<Ints>();
    phase = run_phase(phase, turns, phase_step, phases);

    std::array<Stream, breakpoint_count> points;
    std::array<Stream, breakpoint_count> times;
    const Stream speed(turns);
    bool steady = speed.steady();
    for (int n = 0; n < breakpoint_count; ++n) {
      points[n].assign(pack.param(points_[n]));
      times[n].assign(pack.param(times_[n]));
      steady = steady && points[n].steady() && times[n].steady();
    }

    const bool centred = pack.setting<bool>(dc_block_);
    const Stream level(pack.param(level_));
    Lanes* out = pack.output(out_);
    Outline outline{};
    for (int i = 0; i < block_frames; ++i) {
      if (i == 0 || !steady) outline.draw(points, times, i, speed[i]);
      const Lanes wave = outline.ripple_at(phases[i]) * below_nyquist(speed[i]);
      out[i] = (centred ? wave : wave + outline.mean) * level[i];
    }
  }

 private:
  using Streams = std::array<Stream, breakpoint_count>;

  /// Lines are measured in quarters of a phase's unit, so that a whole period fits an integer.
  static constexpr float period_units = 0x1p30F;

  struct Line {
    Ints start;   ///< A phase.
    Ints length;  ///< In period_units.
    Lanes first;  ///< The level at the start.
    Lanes slope;  ///< For each of period_units.
    Lanes kink;   ///< How much the slope changes at the start, for each frame.
  };

  struct Outline {
    std::array<Line, breakpoint_count> lines;
    Lanes mean;
    Lanes frames_per_phase;

    LANE_INLINE void draw(const Streams& points, const Streams& times, int frame, Lanes turns) {
      turns = clamp(abs(turns), 1e-5F, 0.5F);
      frames_per_phase = 0x1p-32F / turns;
      // A jump becomes a line an eighth of a frame long, whose two corners round it off.
      const Lanes shortest = 0.125F * turns;
      const Ints origin = wrapped_phase(times[0][frame]);
      Lanes time = 0.0F;
      Ints start = 0U;
      mean = 0.0F;
#pragma GCC unroll 4
      for (int n = 0; n < breakpoint_count; ++n) {
        const int next = (n + 1) % breakpoint_count;
        const Lanes latest = 1.0F - shortest * static_cast<float>(breakpoint_count - 1 - n);
        time =
            next == 0 ? 1.0F : clamp(times[next][frame] - times[0][frame], time + shortest, latest);
        const Ints end = to_int(time * period_units);
        const Lanes length = to_float(end - start);
        const Lanes first = points[n][frame];
        const Lanes last = points[next][frame];
        lines[n] = {origin + (start << 2U), end - start, first, (last - first) / length, 0.0F};
        mean += (first + last) * length * (0.5F / period_units);
        start = end;
      }
#pragma GCC unroll 4
      for (int n = 0; n < breakpoint_count; ++n) {
        const Line& before = lines[(n + breakpoint_count - 1) % breakpoint_count];
        lines[n].kink = (lines[n].slope - before.slope) * turns * period_units;
      }
    }

    /// The wave less its mean.
    [[nodiscard]] LANE_INLINE Lanes ripple_at(Ints phase) const {
      Lanes straight = 0.0F;
      Lanes rounding = 0.0F;
#pragma GCC unroll 4
      for (const Line& line : lines) {
        const Ints past = phase - line.start;
        const Ints along = past >> 2U;
        straight += where(along < line.length, line.first + line.slope * to_float(along));
        rounding += line.kink * corner(abs(to_float(past)) * frames_per_phase);
      }
      return straight + rounding * (1.0F / 120) - mean;
    }

    /// 120 times what smoothing with a cubic B-spline adds this many frames from a unit corner.
    LANE_INLINE static Lanes corner(Lanes frames) {
      const Lanes outer = max(2.0F - frames, 0.0F);
      const Lanes inner = max(1.0F - frames, 0.0F);
      return square(square(outer)) * outer - square(square(inner)) * (4.0F * inner);
    }
  };

  Pitch pitch_;
  std::array<ParamId, breakpoint_count> points_{};
  std::array<ParamId, breakpoint_count> times_{};
  ParamId dc_block_, level_;
  OutputId out_;
};

}  // namespace

ModuleType breakpoint_module() {
  constexpr std::array<float, breakpoint_count> triangle = {0, 1, 0, -1};
  std::vector<ParamSpec> params;
  for (int n = 0; n < breakpoint_count; ++n) {
    const std::string number = std::to_string(n + 1);
    params.push_back({.name = "point" + number,
                      .min = -2,
                      .max = 2,
                      .initial = triangle[n],
                      .help = "The level of point " + number + "."});
    params.push_back({.name = "time" + number,
                      .initial = static_cast<float>(n) / breakpoint_count,
                      .help = "Where point " + number + " is in the period" +
                              (n == 0 ? "." : "; never before the previous point.")});
  }
  params.push_back(toggle_param("dc_block", false, "Takes the wave's mean away."));
  return {{.type = "breakpoint",
           .category = "oscillator",
           .summary = "A wave of straight lines through four points, which may move as it plays.",
           .outputs = {{.name = "out", .help = "The wave, with band-limited corners."}},
           .params = oscillator_params(std::move(params))},
          prepare<Breakpoint>};
}

}  // namespace racksynth::RACKSYNTH_ISA
