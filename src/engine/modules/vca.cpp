// An amplifier, and with an audio-rate gain a ring modulator.
#include "engine/dsp/summer.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Vca final : public PackModule<Vca> {
 public:
  explicit Vca(Setup& setup)
      : in_(setup.input("in")), gain_(setup.param("gain")), out_(setup.output("out")) {}

  void render(const Pack& pack) const {
    write_product(pack, out_, pack.input(in_), pack.param(gain_));
  }

 private:
  InputId in_;
  ParamId gain_;
  OutputId out_;
};

}  // namespace

ModuleType vca_module() {
  return {{.type = "vca",
           .category = "mixing",
           .summary = "An amplifier. Modulating the gain at audio rate gives ring modulation.",
           .inputs = {{"in", "The signal."}},
           .outputs = {{.name = "out", .help = "in × gain.", .rate = OutputRate::as_needed}},
           .params = {{.name = "gain",
                       .unit = Unit::gain,
                       .min = -64,
                       .max = 64,
                       .initial = 1,
                       .taper = Taper::cubic,
                       .help = "Negative values invert the signal."}}},
          prepare<Vca>};
}

}  // namespace racksynth::RACKSYNTH_ISA
