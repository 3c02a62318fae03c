// The steps that the compiler puts between modules.
#include "engine/dsp/math.hpp"
#include "engine/dsp/pack.hpp"
#include "engine/dsp/summer.hpp"
#include "engine/kernels/lane_plumbing.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

constexpr OutputId only_output{};

LANE_INLINE Signal term_of(const Pack& pack, std::size_t index) {
  return pack.param(static_cast<ParamId>(index));
}

class WeightedSum final : public PackModule<WeightedSum> {
 public:
  explicit WeightedSum(std::vector<float> weights) : weights_(std::move(weights)) {}

  void render(const Pack& pack) const {
    Summer sum(pack.output(only_output));
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      sum.add(term_of(pack, i), {weights_[i], weights_[i]});
    }
    sum.finish(pack.is_slow(only_output));
  }

 private:
  std::vector<float> weights_;
};

class Modulator final : public PackModule<Modulator> {
 public:
  Modulator(const ParamSpec& param, std::vector<float> amounts)
      : amounts_(std::move(amounts)),
        min_(param.min),
        max_(param.max),
        in_octaves_(param.modulated_in_octaves()) {}

  void render(const Pack& pack) const {
    Lanes* const out = pack.output(only_output);
    Summer sum(out);
    for (std::size_t i = 0; i < amounts_.size(); ++i) {
      sum.add(term_of(pack, i + 1), {amounts_[i], amounts_[i]});
    }
    const Signal knob = term_of(pack, 0);
    if (pack.is_slow(only_output)) {
      return pack.write_slow(only_output, apply(knob.from, sum.slow().from),
                             apply(knob.to, sum.slow().to));
    }
    sum.finish_audio();
    const Ramp base(knob.from, knob.to);
    for (int i = 0; i < block_frames; ++i) out[i] = apply(base[i], out[i]);
  }

 private:
  [[nodiscard]] LANE_INLINE Lanes apply(Lanes knob, Lanes modulation) const {
    return clamp(in_octaves_ ? knob * exp2(modulation) : knob + modulation, min_, max_);
  }

  std::vector<float> amounts_;
  float min_;
  float max_;
  bool in_octaves_;
};

class Broadcaster final : public PackModule<Broadcaster> {
 public:
  static void render(const Pack& pack) {
    const Signal source = term_of(pack, 0);
    if (pack.is_slow(only_output))
      return pack.write_slow(only_output, source.from[0], source.to[0]);
    Lanes* const out = pack.output(only_output);
    for (int i = 0; i < block_frames; ++i) out[i] = source[i][0];
  }
};

}  // namespace

std::unique_ptr<Module> LanePlumbing::weighted_sum(std::vector<float> weights) const {
  return std::make_unique<WeightedSum>(std::move(weights));
}

std::unique_ptr<Module> LanePlumbing::modulator(const ParamSpec& param,
                                                std::vector<float> amounts) const {
  return std::make_unique<Modulator>(param, std::move(amounts));
}

std::unique_ptr<Module> LanePlumbing::broadcaster() const {
  return std::make_unique<Broadcaster>();
}

void LanePlumbing::spread(const MonoBlock& frames, std::byte* shared, SignalRef target) const {
  Lanes* const out = reinterpret_cast<Lanes*>(shared) + target.offset;
#pragma GCC unroll 4
  for (int i = 0; i < block_frames; ++i) out[i] = frames[i];
}

void LanePlumbing::extract(const Group& group, SignalRef source, MonoBlock& frames) const {
  const Step no_step;
  frames = frames_of(Pack(group, no_step, 0).read(source), 0);
}

}  // namespace racksynth::RACKSYNTH_ISA
