// An FM operator: level · sin(2πft + in), with feedback.
#include "engine/dsp/phase.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Operator final : public Module {
 public:
  explicit Operator(Setup& setup)
      : pitch_(setup),
        in_(setup.input("in")),
        feedback_(setup.param("feedback")),
        level_(setup.param("level")),
        out_(setup.output("out")),
        modulated_(setup.connected(in_)) {
    setup.lane_state(sizeof(State));
  }

  void process(const Group& group, const Step& step) const override {
    bool feeds_back = false;
    for (int index = 0; index < group.pack_count; ++index) {
      feeds_back = feeds_back || !Pack(group, step, index).param(feedback_).always(0);
    }
    if (feeds_back) return render_with_feedback(group, step);
    for (int index = 0; index < group.pack_count; ++index) render(Pack(group, step, index));
  }

 private:
  static constexpr float turns_per_radian = 1 / (2 * pi);

  struct State {
    Ints phase;
    Lanes previous;
    Lanes before_previous;
  };

  /// Feeding back the mean of two frames damps the squeal at half the sample rate.
  struct Loop {
    Lanes* out;  ///< The angle without feedback on the way in, and the sine on the way out.
    const Stream* depth;
    Lanes previous;
    Lanes before_previous;

    LANE_INLINE Lanes next(int i) {
      const Lanes angle = (out[i] + (*depth)[i] * before_previous) + (*depth)[i] * previous;
      before_previous = previous;
      return previous = sin_turns(wrap_turns(angle));
    }
  };

  LANE_INLINE static Lanes audible(Lanes level, Lanes turns) {
    return level * below_nyquist(turns);
  }

  [[gnu::flatten]] void render(const Pack& pack) const {
    Block buffer;
    const Signal turns = pitch_.turns(pack, buffer);
    const Stream gain(audible, pack.param(level_), turns);
    Lanes* const out = pack.output(out_);
    const auto write_sine = [&](auto angle) {
      if (gain.steady()) {
        write_frames(out, [&, level = gain[0]](int i) { return sin_turns(angle(i), level); });
      } else {
        write_frames(out, [&](int i) { return sin_turns(angle(i)) * gain[i]; });
      }
    };
    with_phase(pack.state<State>().phase, turns, {1.0F, 1.0F}, [&](auto& phase) {
      if (!modulated_) return write_sine([&](int i) { return phase_turns(phase.next(i)); });
      const Stream in(pack.input(in_));
      write_sine([&](int i) {
        return wrap_turns(unwrapped_turns(phase.next(i)) + in[i] * turns_per_radian);
      });
    });
  }

  void render_with_feedback(const Group& group, const Step& step) const {
    std::array<Stream, packs_per_group> depths;
    std::array<Stream, packs_per_group> gains;
    for (int index = 0; index < group.pack_count; ++index) {
      const Pack pack(group, step, index);
      Block buffer;
      const Signal turns = pitch_.turns(pack, buffer);
      gains[index].assign(audible, pack.param(level_), turns);
      depths[index].assign([](Lanes x) { return x * (0.5F * turns_per_radian); },
                           pack.param(feedback_));
      const Stream in(pack.input(in_));
      Lanes* const out = pack.output(out_);
      with_phase(pack.state<State>().phase, turns, {1.0F, 1.0F}, [&](auto& phase) {
        write_frames(out,
                     [&](int i) { return phase_turns(phase.next(i)) + in[i] * turns_per_radian; });
      });
    }
    interleave(
        group, step,
        [&](const Pack& pack, int index) {
          const State& state = pack.state<State>();
          return Loop{pack.output(out_), &depths[index], state.previous, state.before_previous};
        },
        [](const Pack& pack, const Loop& loop) {
          pack.state<State>().previous = loop.previous;
          pack.state<State>().before_previous = loop.before_previous;
        });
    for (int index = 0; index < group.pack_count; ++index) {
      Lanes* const out = Pack(group, step, index).output(out_);
      write_frames(out, [&](int i) { return out[i] * gains[index][i]; });
    }
  }

  Pitch pitch_;
  InputId in_;
  ParamId feedback_, level_;
  OutputId out_;
  bool modulated_;
};

}  // namespace

ModuleType operator_module() {
  return {
      {.type = "operator",
       .category = "oscillator",
       .summary = "An FM operator: level · sin(2πft + in). A modulator's level is its index.",
       .inputs = {{"in", "Added to the phase, in radians."}},
       .outputs = {{"out", "The sine."}},
       .params = oscillator_params(
           {{.name = "feedback",
             .min = -8,
             .max = 8,
             .taper = Taper::cubic,
             .help =
                 "Radians of its own sine added to its phase: saw-like at 1.2, noisy past 3."}})},
      prepare<Operator>};
}

}  // namespace racksynth::RACKSYNTH_ISA
