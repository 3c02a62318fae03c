// A clean four-pole filter: two state-variable sections with trapezoidal integrators, which have
// the bilinear response exactly and stay stable however fast the cutoff moves.
#include "engine/dsp/math.hpp"
#include "engine/dsp/pack.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Butterworth final : public Module {
 public:
  explicit Butterworth(Setup& setup)
      : in_(setup.input("in")),
        mode_(setup.param("mode")),
        cutoff_(setup.param("cutoff")),
        resonance_(setup.param("resonance")),
        out_(setup.output("out")),
        frame_seconds_(1 / setup.rate()) {
    setup.lane_state(sizeof(State));
  }

  void process(const Group& group, const Step& step) const override {
    std::array<Feed, packs_per_group> feeds;
    for (int index = 0; index < group.pack_count; ++index) {
      const Pack pack(group, step, index);
      feeds[index].in.assign(pack.input(in_));
      feeds[index].g.assign([this](Lanes hz) { return tan_pi(min(hz * frame_seconds_, 0.49F)); },
                            pack.param(cutoff_));
      feeds[index].damping.assign(
          [](Lanes resonance) { return light_damping * exp2(-5.0F * resonance); },
          pack.param(resonance_));
    }
    if (Pack(group, step, 0).setting<Mode>(mode_) == Mode::lowpass) {
      run<Mode::lowpass>(group, step, feeds);
    } else {
      run<Mode::highpass>(group, step, feeds);
    }
  }

 private:
  enum class Mode : std::uint8_t { lowpass, highpass };

  // 1/Q of Butterworth's two pairs of poles: 2·cos(π/8) and 2·cos(3π/8). Resonance lessens the
  // second.
  static constexpr float heavy_damping = 1.84775907F;
  static constexpr float light_damping = 0.76536686F;

  struct Section {
    Lanes band, low;

    /// `loop` is g + damping, and `scale` is 1 / (1 + g·loop).
    template <Mode Output>
    LANE_INLINE Lanes tick(Lanes x, Lanes g, Lanes loop, Lanes scale) {
      const Lanes highpass = (x - low - loop * band) * scale;
      const Lanes bandpass = band + g * highpass;
      const Lanes lowpass = low + g * bandpass;
      band = bandpass + g * highpass;
      low = lowpass + g * bandpass;
      return Output == Mode::lowpass ? lowpass : highpass;
    }
  };

  struct State {
    Section heavy, light;
  };

  struct Feed {
    Stream in, g, damping;
  };

  template <Mode Output>
  struct Kernel {
    State state;
    const Feed* feed;
    Lanes* out;

    LANE_INLINE Lanes next(int frame) {
      const Lanes g = feed->g[frame];
      const Lanes heavy_loop = g + heavy_damping;
      const Lanes light_loop = g + feed->damping[frame];
      const Lanes heavy_divisor = 1.0F + g * heavy_loop;
      const Lanes light_divisor = 1.0F + g * light_loop;
      // One division serves both sections, and is outside their feedback.
      const Lanes both = 1.0F / (heavy_divisor * light_divisor);
      const Lanes x =
          state.heavy.template tick<Output>(feed->in[frame], g, heavy_loop, both * light_divisor);
      return state.light.template tick<Output>(x, g, light_loop, both * heavy_divisor);
    }
  };

  template <Mode Output>
  void run(const Group& group, const Step& step,
           const std::array<Feed, packs_per_group>& feeds) const {
    interleave(
        group, step,
        [&](const Pack& pack, int index) {
          return Kernel<Output>{pack.state<State>(), &feeds[index], pack.output(out_)};
        },
        [](const Pack& pack, const Kernel<Output>& kernel) { pack.state<State>() = kernel.state; });
  }

  InputId in_;
  ParamId mode_, cutoff_, resonance_;
  OutputId out_;
  float frame_seconds_;
};

}  // namespace

ModuleType butterworth_module() {
  return {
      {.type = "butterworth",
       .category = "filter",
       .summary = "A clean four-pole filter, as flat as can be until resonance adds a peak.",
       .inputs = {{"in", "The signal."}},
       .outputs = {{"out", "The filtered signal."}},
       .params = {choice_param("mode", {"lowpass", "highpass"}, "Which side passes."),
                  {.name = "cutoff",
                   .unit = Unit::hertz,
                   .min = 5,
                   .max = 24000,
                   .initial = 1000,
                   .taper = Taper::exponential,
                   .help = "Where the level is 3 dB down, without resonance."},
                  {.name = "resonance", .help = "Raises the level at the cutoff, by 30 dB at 1."}}},
      prepare<Butterworth>};
}

}  // namespace racksynth::RACKSYNTH_ISA
