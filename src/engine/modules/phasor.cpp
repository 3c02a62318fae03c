// A plain ramp, for building oscillators by hand.
#include "engine/dsp/phase_block.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Phasor final : public PackModule<Phasor> {
 public:
  explicit Phasor(Setup& setup)
      : pitch_(setup), level_(setup.param("level")), out_(setup.output("out")) {
    setup.lane_state(sizeof(Ints));
  }

  void render(const Pack& pack) const {
    Block buffer;
    PhaseBlock phases;
    auto& phase = pack.state<Ints>();
    phase = run_phase(phase, pitch_.turns(pack, buffer), phase_step, phases);

    const Stream level(pack.param(level_));
    Lanes* out = pack.output(out_);
    // A float holds 24 bits; any more could round up to 1.
    for (int i = 0; i < block_frames; ++i) out[i] = to_float(phases[i] >> 8U) * 0x1p-24F * level[i];
  }

 private:
  Pitch pitch_;
  ParamId level_;
  OutputId out_;
};

}  // namespace

ModuleType phasor_module() {
  return {{.type = "phasor",
           .category = "oscillator",
           .summary = "A plain ramp, not band-limited, for building oscillators by hand.",
           .outputs = {{.name = "out", .help = "Rises from 0 to level once a period."}},
           .params = oscillator_params()},
          prepare<Phasor>};
}

}  // namespace racksynth::RACKSYNTH_ISA
