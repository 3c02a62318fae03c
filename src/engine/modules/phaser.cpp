// A stereo phaser: a swept chain of first-order all-passes, mixed with the signal to cut notches.
#include "engine/dsp/along_time.hpp"
#include "engine/dsp/feedback.hpp"
#include "engine/dsp/sweep_params.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Phaser final : public PackModule<Phaser> {
 public:
  static constexpr int most_stages = 12;

  explicit Phaser(Setup& setup)
      : in_(setup.input("in")),
        sweep_(setup),
        frequency_(setup.param("frequency")),
        stages_(setup.param("stages")),
        out_(setup.output("out")),
        frame_seconds_(1 / setup.rate()) {
    setup.lane_state(sizeof(State));
  }

  void render(const Pack& pack) const {
    auto& state = pack.state<State>();
    const Ints before = state.phase;
    state.phase += sweep_.phase_step(pack);

    std::array<Stream, 2> in;
    std::array<Stream, 2> coefficient;
    for (const int channel : {left_channel, right_channel}) {
      // The right channel is a quarter of a sweep ahead.
      const Ints lead = channel == left_channel ? 0U : 1U << 30U;
      const Signal wave{sin_turns(phase_turns(before + lead)),
                        sin_turns(phase_turns(state.phase + lead))};
      coefficient[channel].assign(
          [this](Lanes hz, Lanes depth, Lanes swing) {
            return all_pass_coefficient(hz * exp2(widest_octaves * depth * swing));
          },
          pack.param(frequency_), pack.param(sweep_.depth), wave);
      in[channel].assign(pack.input(in_, channel));
    }

    const int stages = pack.setting(stages_);
    const Stream feedback(pack.param(sweep_.feedback));
    const Stream amount(pack.param(sweep_.mix));
    Lanes* left_out = pack.output(out_, left_channel);
    Lanes* right_out = pack.output(out_, right_channel);
    Lanes left = state.wet[left_channel];
    Lanes right = state.wet[right_channel];
    // Each stage waits for the last, so the two channels share a loop and wait together.
    for (int i = 0; i < block_frames; ++i) {
      left = in[left_channel][i] + limit_feedback(feedback[i] * left);
      right = in[right_channel][i] + limit_feedback(feedback[i] * right);
      const Lanes left_coefficient = coefficient[left_channel][i];
      const Lanes right_coefficient = coefficient[right_channel][i];
      for (int n = 0; n < stages; ++n) {
        left = all_pass(left, left_coefficient, state.stages[n][left_channel]);
        right = all_pass(right, right_coefficient, state.stages[n][right_channel]);
      }
      left_out[i] = blend(in[left_channel][i], left, amount[i]);
      right_out[i] = blend(in[right_channel][i], right, amount[i]);
    }
    state.wet = {left, right};
  }

 private:
  static constexpr float widest_octaves = 3;

  struct State {
    Ints phase;
    std::array<Lanes, 2> wet;
    std::array<std::array<Lanes, 2>, most_stages> stages;
  };

  /// For a quarter turn of lag at `hz`: (tan w - 1) / (tan w + 1), which is tan(w - π/4).
  [[nodiscard]] LANE_INLINE Lanes all_pass_coefficient(Lanes hz) const {
    const Lanes turns = 0.5F * min(hz * frame_seconds_, 0.45F) - 0.125F;
    return sin_quarter(turns) / cos_precise(turns);
  }

  LANE_INLINE static Lanes all_pass(Lanes x, Lanes coefficient, Lanes& state) {
    const Lanes y = coefficient * x + state;
    state = x - coefficient * y;
    return y;
  }

  InputId in_;
  SweepParams sweep_;
  ParamId frequency_, stages_;
  OutputId out_;
  float frame_seconds_;
};

}  // namespace

ModuleType phaser_module() {
  return {
      {.type = "phaser",
       .category = "effect",
       .summary = "A stereo phaser: notches that sweep through the sound.",
       .inputs = {{.name = "in", .help = "The signal.", .stereo = true}},
       .outputs = {{.name = "out", .help = "The phased signal.", .stereo = true}},
       .params = SweepParams::specs("How far the notches swing: at 1, by three octaves each way.",
                                    {{.name = "frequency",
                                      .unit = Unit::hertz,
                                      .min = 20,
                                      .max = 20000,
                                      .initial = 800,
                                      .taper = Taper::exponential,
                                      .help = "The centre of the sweep."},
                                     {.name = "stages",
                                      .kind = ParamKind::integer,
                                      .min = 2,
                                      .max = Phaser::most_stages,
                                      .initial = 6,
                                      .help = "All-pass stages: one notch for each two."}})},
      prepare<Phaser>};
}

}  // namespace racksynth::RACKSYNTH_ISA
