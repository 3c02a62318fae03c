// A weighted sum of up to eight inputs.
#include "engine/dsp/pack.hpp"
#include "engine/dsp/summer.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Mixer final : public PackModule<Mixer> {
 public:
  static constexpr int strip_count = 8;

  explicit Mixer(Setup& setup) : out_(setup.output("out")) {
    for (int number = 1; number <= strip_count; ++number) {
      const InputId in = setup.input("in" + std::to_string(number));
      if (setup.connected(in))
        strips_.push_back({in, setup.param("gain" + std::to_string(number))});
    }
  }

  void render(const Pack& pack) const {
    Summer sum(pack.output(out_));
    for (const Strip& strip : strips_) sum.add(pack.input(strip.in), pack.param(strip.gain));
    sum.finish(pack.is_slow(out_));
  }

 private:
  struct Strip {
    InputId in;
    ParamId gain;
  };

  std::vector<Strip> strips_;
  OutputId out_;
};

}  // namespace

ModuleType mixer_module() {
  Descriptor descriptor{
      .type = "mixer",
      .category = "mixing",
      .summary = "The weighted sum of up to eight inputs.",
      .outputs = {{.name = "out", .help = "The sum.", .rate = OutputRate::as_needed}}};
  for (int number = 1; number <= Mixer::strip_count; ++number) {
    const std::string digit = std::to_string(number);
    descriptor.inputs.push_back({"in" + digit, "A signal."});
    descriptor.params.push_back({.name = "gain" + digit,
                                 .unit = Unit::gain,
                                 .min = -64,
                                 .max = 64,
                                 .initial = 1,
                                 .taper = Taper::cubic,
                                 .help = "The weight of in" + digit + '.'});
  }
  return {std::move(descriptor), prepare<Mixer>};
}

}  // namespace racksynth::RACKSYNTH_ISA
