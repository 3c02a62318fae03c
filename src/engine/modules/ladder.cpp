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
        return run<Mode::lowpass>(group, step, frames);
      case Mode::highpass:
        return run<Mode::highpass>(group, step, frames);
      case Mode::bandpass:
        return run<Mode::bandpass>(group, step, frames);
    }
  }

 private:
  enum class Mode : std::uint8_t { lowpass, highpass, bandpass };

  struct Coefficients {
    Lanes pole;  ///< The share of its input that a pole passes in the same frame.
    Lanes input;
    Lanes feedback;
  };

  struct EachPole {
    Lanes first, second, third, fourth;

    /// Each with what reaches it from those before it, in the same frame.
    [[nodiscard]] LANE_INLINE EachPole cascaded(Lanes pole) const {
      const Lanes two = first * pole + second;
      return {first, two, two * pole + third, two * square(pole) + (third * pole + fourth)};
    }
  };

  /// How much of the ladder's input reaches each pole's output in the same frame.
  LANE_INLINE static EachPole input_shares(Lanes pole) {
    return {pole, square(pole), square(pole) * pole, square(square(pole))};
  }

  /// What the poles would do with no input is worked out first, and the input then reaches all four
  /// at once, which keeps the wait from one frame to the next short.
  template <Mode Response>
  struct Poles {
    EachPole memory;  ///< Halved, which makes a pole's output the sum of the old and the new.

    LANE_INLINE Lanes next(Lanes x, const Coefficients& c) {
      const Lanes driven = saturate(x * c.input - memory.cascaded(c.pole).fourth * c.feedback);
      return advance(unforced(c.pole), input_shares(c.pole), driven);
    }

    [[nodiscard]] LANE_INLINE EachPole unforced(Lanes pole) const {
      const EachPole held = memory.cascaded(pole);
      const Lanes kept = 2.0F - 2.0F * pole;
      return {held.first * kept - memory.first, held.second * kept - memory.second,
              held.third * kept - memory.third, held.fourth * kept - memory.fourth};
    }

    LANE_INLINE Lanes advance(const EachPole& rest, const EachPole& shares, Lanes driven) {
      const auto lowpass = [](Lanes& old, Lanes now) { return std::exchange(old, now) + now; };
      const Lanes y1 = lowpass(memory.first, driven * shares.first + rest.first);
      const Lanes y2 = lowpass(memory.second, driven * shares.second + rest.second);
      const Lanes y3 = lowpass(memory.third, driven * shares.third + rest.third);
      const Lanes y4 = lowpass(memory.fourth, driven * shares.fourth + rest.fourth);
      if (Response == Mode::highpass) return driven - 4.0F * (y1 + y3) + 6.0F * y2 + y4;
      if (Response == Mode::bandpass) return 4.0F * (y2 + y4) - 8.0F * y3;
      return y4;
    }
  };

  template <Mode Response>
  void run(const Group& group, const Step& step, const FilterFrames<Coefficients>& frames) const {
    if (group.pack_count > 1) return run_filter<Poles<Response>>(group, step, frames, out_);
    // A lone pack has no other to fill its waits. More arithmetic shortens them: the feedback is
    // taken from the last frame's input directly, without waiting for that to reach the memory.
    const Pack pack(group, step, 0);
    const Lanes* const in = frames.input(0);
    Lanes* const out = pack.output(out_);
    Poles<Response> poles = pack.state<Poles<Response>>();
    EachPole rest = poles.memory;
    Lanes last_pole = 0.0F;
    Lanes driven = 0.0F;
    for (int i = 0; i < block_frames; ++i) {
      const Coefficients& c = frames.at(0, i);
      const Lanes known = in[i] * c.input - rest.cascaded(c.pole).fourth * c.feedback;
      const Lanes returned =
          last_pole * (last_pole + c.pole) * (square(last_pole) + square(c.pole));
      driven = saturate(known - driven * (returned * c.feedback));
      rest = poles.unforced(c.pole);
      last_pole = c.pole;
      out[i] = poles.advance(rest, input_shares(last_pole), driven);
    }
    pack.state<Poles<Response>>() = poles;
  }

  /// Nearly straight up to 1, and flat at 2 from an input of 3.
  LANE_INLINE static Lanes saturate(Lanes x) {
    x = clamp(x, -3.0F, 3.0F);
    return x - square(x) * (x * (1.0F / 27));
  }

  /// A circuit's noise starts it oscillating; a silent digital filter needs a push.
  LANE_INLINE void nudge(const Pack& pack) const {
    const Mask ringing = pack.param(resonance_).to > 1.0F;
    if (!any(ringing)) return;
    EachPole& poles = pack.state<Poles<Mode::lowpass>>().memory;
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
