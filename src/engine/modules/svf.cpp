// A state-variable filter with trapezoidal integrators.
//
// Whatever its coefficients, a frame never makes the pair of states longer, and the same holds for
// any blend of two sets of them. That is why no modulation can blow it up.
#include "engine/dsp/filter_frames.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Svf final : public Module {
 public:
  explicit Svf(Setup& setup)
      : in_(setup.input("in")),
        mode_(setup.param("mode")),
        cutoff_(setup.param("cutoff")),
        q_(setup.param("q")),
        out_(setup.output("out")),
        seconds_per_frame_(1 / setup.rate()) {
    setup.lane_state(sizeof(Integrators<Mode::lowpass>));
  }

  void process(const Group& group, const Step& step) const override {
    const auto design = [this](Lanes cutoff_hz, Lanes q) {
      const Lanes g = prewarp(cutoff_hz, seconds_per_frame_);
      const Lanes damping = 1.0F / q;
      const Lanes solved = 1.0F / (1.0F + g * (g + damping));
      return Coefficients{solved, g * solved, g * g * solved, damping};
    };
    const FilterFrames<Coefficients> frames(group, step, in_, design, cutoff_, q_);
    switch (Pack(group, step, 0).setting<Mode>(mode_)) {
      case Mode::lowpass:
        return run_filter<Integrators<Mode::lowpass>>(group, step, frames, out_);
      case Mode::highpass:
        return run_filter<Integrators<Mode::highpass>>(group, step, frames, out_);
      case Mode::bandpass:
        return run_filter<Integrators<Mode::bandpass>>(group, step, frames, out_);
      case Mode::notch:
        return run_filter<Integrators<Mode::notch>>(group, step, frames, out_);
    }
  }

 private:
  enum class Mode : std::uint8_t { lowpass, highpass, bandpass, notch };

  struct Coefficients {
    Lanes direct;  ///< The loop's solution, then the same through one integrator and through two.
    Lanes once;
    Lanes twice;
    Lanes damping;
  };

  template <Mode Response>
  struct Integrators {
    Lanes band_memory, low_memory;

    LANE_INLINE Lanes next(Lanes x, const Coefficients& c) {
      const Lanes error = x - low_memory;
      const Lanes band = c.direct * band_memory + c.once * error;
      const Lanes low = (low_memory + c.once * band_memory) + c.twice * error;
      band_memory = 2.0F * band - band_memory;
      low_memory = 2.0F * low - low_memory;
      if (Response == Mode::highpass) return x - c.damping * band - low;
      if (Response == Mode::bandpass) return c.damping * band;
      if (Response == Mode::notch) return x - c.damping * band;
      return low;
    }
  };

  InputId in_;
  ParamId mode_, cutoff_, q_;
  OutputId out_;
  float seconds_per_frame_;
};

}  // namespace

ModuleType svf_module() {
  return {{.type = "svf",
           .category = "filter",
           .summary = "A clean two-pole filter, stable under any modulation.",
           .inputs = {{"in", "The signal."}},
           .outputs = {{"out", "The filtered signal."}},
           .params = {choice_param("mode", {"lowpass", "highpass", "bandpass", "notch"},
                                   "The response. The band-pass peaks at unit gain."),
                      cutoff_param(),
                      {.name = "q",
                       .min = 0.1F,
                       .max = 100,
                       .initial = 0.7071068F,
                       .taper = Taper::exponential,
                       .help = "Sharpness: the gain of the low-pass at its cutoff."}}},
          prepare<Svf>};
}

}  // namespace racksynth::RACKSYNTH_ISA
