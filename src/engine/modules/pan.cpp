// Places a signal between the speakers at constant power.
#include "engine/dsp/math.hpp"
#include "engine/dsp/pack.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Pan final : public PackModule<Pan> {
 public:
  explicit Pan(Setup& setup)
      : in_(setup.input("in")), position_(setup.param("position")), out_(setup.output("out")) {}

  void render(const Pack& pack) const {
    for (const int channel : {left_channel, right_channel}) {
      const float eighth_turn = channel == left_channel ? -0.125F : 0.125F;
      const Stream gain(
          [=](Lanes position) { return sin_quarter(0.125F + eighth_turn * position); },
          pack.param(position_));
      Lanes* out = pack.output(out_, channel);
      with_frames(pack.input(in_, channel), [&](auto in) {
#pragma GCC unroll 4
        for (int i = 0; i < block_frames; ++i) out[i] = in[i] * gain[i];
      });
    }
  }

 private:
  InputId in_;
  ParamId position_;
  OutputId out_;
};

}  // namespace

ModuleType pan_module() {
  return {{.type = "pan",
           .category = "mixing",
           .summary = "Places a signal between the speakers at constant power: 3 dB down on each "
                      "side at the centre.",
           .inputs = {{.name = "in",
                       .help = "The signal. A stereo one keeps its channels, and is balanced.",
                       .stereo = true}},
           .outputs = {{.name = "out", .help = "The placed signal.", .stereo = true}},
           .params = {{.name = "position", .min = -1, .help = "From -1, left, to 1, right."}}},
          prepare<Pan>};
}

}  // namespace racksynth::RACKSYNTH_ISA
