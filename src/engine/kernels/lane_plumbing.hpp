// This instruction set's Plumbing: routing.cpp joins modules; voices.cpp starts and ends blocks.
#pragma once

#include "engine/graph/plumbing.hpp"

namespace racksynth::RACKSYNTH_ISA {

class LanePlumbing final : public Plumbing {
 public:
  [[nodiscard]] std::unique_ptr<Module> weighted_sum(std::vector<float> weights) const override;
  [[nodiscard]] std::unique_ptr<Module> modulator(const ParamSpec& param,
                                                  std::vector<float> amounts) const override;
  [[nodiscard]] std::unique_ptr<Module> broadcaster() const override;
  void spread(const MonoBlock& frames, std::byte* shared, SignalRef target) const override;
  void extract(const Group& group, SignalRef source, MonoBlock& frames) const override;
  void begin_voices(const Group& group, const VoiceControls& controls) const override;
  VoiceEndings end_voices(const Group& group, const VoiceControls& controls,
                          std::span<const SignalRef> buses, MonoBlock* sums) const override;
};

}  // namespace racksynth::RACKSYNTH_ISA
