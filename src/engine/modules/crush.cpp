// Fewer bits and fewer samples. Its aliasing is the point, so nothing here is band-limited.
#include "engine/dsp/along_time.hpp"
#include "engine/dsp/math.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Crush final : public PackModule<Crush> {
 public:
  explicit Crush(Setup& setup)
      : in_(setup.input("in")),
        bits_(setup.param("bits")),
        rate_(setup.param("rate")),
        mix_(setup.param("mix")),
        out_(setup.output("out")),
        frames_per_second_(setup.rate()) {
    setup.lane_state(sizeof(State));
  }

  void render(const Pack& pack) const {
    const Stream in(pack.input(in_));
    const Stream steps([](Lanes bits) { return exp2(bits - 1.0F); }, pack.param(bits_));
    const Stream step_size([](Lanes bits) { return exp2(1.0F - bits); }, pack.param(bits_));
    const Stream speed([this](Lanes hz) { return min(hz / frames_per_second_, 1.0F); },
                       pack.param(rate_));
    const Stream amount(pack.param(mix_));
    Lanes* out = pack.output(out_);
    State state = pack.state<State>();
    for (int i = 0; i < block_frames; ++i) {
      // A sample is taken at the frame nearest to its time.
      const Mask due = state.wait < 0.5F * speed[i];
      state.wait += select(due, 1.0F - speed[i], -speed[i]);
      state.held = select(due, in[i], state.held);
      // Zero is one of the levels, so that silence stays silent.
      const Lanes level = round(clamp(state.held * steps[i], -0x1p30F, 0x1p30F));
      out[i] = blend(in[i], level * step_size[i], amount[i]);
    }
    pack.state<State>() = state;
  }

 private:
  struct State {
    Lanes wait;  ///< Until the next sample is taken, in periods of `rate`.
    Lanes held;
  };

  InputId in_;
  ParamId bits_, rate_, mix_;
  OutputId out_;
  float frames_per_second_;
};

}  // namespace

ModuleType crush_module() {
  return {
      {.type = "crush",
       .category = "shaper",
       .summary = "Lowers the bit depth and the sample rate.",
       .inputs = {{"in", "The signal."}},
       .outputs = {{"out", "The crushed signal."}},
       .params = {{.name = "bits",
                   .min = 1,
                   .max = 16,
                   .initial = 16,
                   .help = "The range -1 to 1 has 2^bits steps. It need not be whole."},
                  {.name = "rate",
                   .unit = Unit::hertz,
                   .min = 10,
                   .max = 192000,
                   .initial = 192000,
                   .taper = Taper::exponential,
                   .help = "Samples taken a second. At the engine's own rate or more, all are."},
                  {.name = "mix",
                   .initial = 1,
                   .help = "From the input, at 0, to the crushed signal."}}},
      prepare<Crush>};
}

}  // namespace racksynth::RACKSYNTH_ISA
