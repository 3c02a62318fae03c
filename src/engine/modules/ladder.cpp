// A Moog-style ladder: four trapezoidal one-poles in a feedback loop that has no delay in it.
//
// The loop is solved as if it were linear, and the solution is then saturated. That saturation adds
// no phase, so the filter oscillates exactly at its cutoff, and it bounds what the poles can hold.
#include "engine/dsp/filter_frames.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Ladder final : public Module {
 public:
  explicit Ladder(Setup& setup)
      : in_(setup.input("in")),
        mode_(setup.param("mode")),
        cutoff_(setup.param("cutoff")),
        resonance_(setup.param("resonance")),
        drive_(setup.param("drive")),
        compensation_(setup.param("compensation")),
        out_(setup.output("out")),
        seconds_per_frame_(1 / setup.rate()) {
    setup.lane_state(sizeof(Poles<Mode::lowpass>));
  }

  void process(const Group& group, const Step& step) const override {
    const auto design = [this](Lanes cutoff_hz, Lanes resonance, Lanes drive, Lanes compensation) {
      const Lanes pole = prewarped_pole(cutoff_hz, seconds_per_frame_);
      const Lanes loop_gain = 4.0F * resonance;
      const Lanes solved = 1.0F / (1.0F + loop_gain * square(square(pole)));
      return Coefficients{pole, (1.0F + drive) * (1.0F + compensation * loop_gain) * solved,
                          2.0F * loop_gain * (1.0F - pole) * solved};
    };
    const FilterFrames<Coefficients> frames(group, step, in_, design, cutoff_, resonance_, drive_,
                                            compensation_);
    for (int index = 0; index < group.pack_count; ++index) nudge(Pack(group, step, index));
    switch (Pack(group, step, 0).setting<Mode>(mode_)) {
      case Mode::lowpass:
        return run_filter<Poles<Mode::lowpass>>(group, step, frames, out_);
      case Mode::highpass:
        return run_filter<Poles<Mode::highpass>>(group, step, frames, out_);
      case Mode::bandpass:
        return run_filter<Poles<Mode::bandpass>>(group, step, frames, out_);
    }
  }

 private:
  enum class Mode : std::uint8_t { lowpass, highpass, bandpass };

  struct Coefficients {
    Lanes pole;  ///< The share of its input that a pole passes in the same frame.
    Lanes input;
    Lanes feedback;
  };

  /// Each pole's memory is halved, which makes its output the sum of the old and the new.
  ///
  /// A few voices cost only the wait from one frame to the next. To keep that short, what the poles
  /// would do with no input is worked out first, and the input then reaches all four at once.
  template <Mode Response>
  struct Poles {
    Lanes first, second, third, fourth;

    LANE_INLINE Lanes next(Lanes x, const Coefficients& c) {
      const Lanes pole_squared = square(c.pole);
      const Lanes held_by_two = first * c.pole + second;
      const Lanes held_by_three = held_by_two * c.pole + third;
      const Lanes held_by_four = held_by_two * pole_squared + (third * c.pole + fourth);
      const Lanes driven = saturate(x * c.input - held_by_four * c.feedback);

      const auto lowpass = [&](Lanes& memory, Lanes held, Lanes share_of_input) {
        const Lanes old = memory;
        memory = driven * share_of_input + (held * (2.0F - 2.0F * c.pole) - old);
        return old + memory;
      };
      const Lanes y1 = lowpass(first, first, c.pole);
      const Lanes y2 = lowpass(second, held_by_two, pole_squared);
      const Lanes y3 = lowpass(third, held_by_three, pole_squared * c.pole);
      const Lanes y4 = lowpass(fourth, held_by_four, square(pole_squared));
      if (Response == Mode::highpass) return driven - 4.0F * (y1 + y3) + 6.0F * y2 + y4;
      if (Response == Mode::bandpass) return 4.0F * (y2 + y4) - 8.0F * y3;
      return y4;
    }
  };

  /// Nearly straight up to 1, and flat at 2 from an input of 3.
  LANE_INLINE static Lanes saturate(Lanes x) {
    x = clamp(x, -3.0F, 3.0F);
    return x - square(x) * (x * (1.0F / 27));
  }

  /// A circuit's noise starts it oscillating; a silent digital filter needs a push.
  LANE_INLINE void nudge(const Pack& pack) const {
    const Mask ringing = pack.param(resonance_).to > 1.0F;
    if (!any(ringing)) return;
    auto& poles = pack.state<Poles<Mode::lowpass>>();
    const Mask still = abs(poles.first) + abs(poles.third) + abs(poles.fourth) < 5e-5F;
    poles.first += where(still & ringing, 0.01F);
  }

  InputId in_;
  ParamId mode_, cutoff_, resonance_, drive_, compensation_;
  OutputId out_;
  float seconds_per_frame_;
};

}  // namespace

ModuleType ladder_module() {
  return {{.type = "ladder",
           .category = "filter",
           .summary = "A Moog-style four-pole filter that saturates, and oscillates by itself.",
           .inputs = {{"in", "The signal."}},
           .outputs = {{"out", "The filtered signal."}},
           .params = {choice_param("mode", {"lowpass", "highpass", "bandpass"}, "The response."),
                      cutoff_param(),
                      {.name = "resonance",
                       .max = 1.2F,
                       .help = "Above 1 it oscillates at the cutoff."},
                      {.name = "drive",
                       .max = 32,
                       .taper = Taper::cubic,
                       .help = "Extra gain into the saturation: the input is scaled by 1 + drive."},
                      {.name = "compensation",
                       .help = "How much of the bass that resonance takes away is given back."}}},
          prepare<Ladder>};
}

}  // namespace racksynth::RACKSYNTH_ISA
