// The lane code that belongs to no module: what joins modules, and what starts and ends a block of
// voices. Each instruction set has its own.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/graph/module.hpp"

namespace racksynth {

/// What all the voices of a patch have in common during one block.
struct VoiceControls {
  float block_seconds = 0;
  float smoothing = 0;  ///< How far a per-note control moves to its target in a block.
  float bend_semitones = 0;
  float tail_seconds = 0;
  float tail_fade_per_block = 0;
};

/// One bit for each voice of a group.
struct VoiceEndings {
  std::uint32_t ended = 0;
  std::uint32_t broken = 0;  ///< Ended because they blew up.
};

class Plumbing {
 public:
  Plumbing() = default;
  Plumbing(const Plumbing&) = delete;
  Plumbing& operator=(const Plumbing&) = delete;
  virtual ~Plumbing() = default;

  // These three read Step::values and write the first output.

  [[nodiscard]] virtual std::unique_ptr<Module> weighted_sum(std::vector<float> weights) const = 0;
  /// The first value is the knob; the others are the sources, one for each amount.
  [[nodiscard]] virtual std::unique_ptr<Module> modulator(const ParamSpec& param,
                                                          std::vector<float> amounts) const = 0;
  /// Copies lane 0 to every lane, so that voices can read an effect.
  [[nodiscard]] virtual std::unique_ptr<Module> broadcaster() const = 0;

  /// Writes the frames to every lane of a shared signal.
  virtual void spread(const MonoBlock& frames, std::byte* shared, SignalRef target) const = 0;
  /// Reads lane 0.
  virtual void extract(const Group& group, SignalRef source, MonoBlock& frames) const = 0;

  /// Advances the note sources.
  virtual void begin_voices(const Group& group, const VoiceControls& controls) const = 0;
  /// Sums each of `buses` over the voices, and finds the voices that are over.
  virtual VoiceEndings end_voices(const Group& group, const VoiceControls& controls,
                                  std::span<const SignalRef> buses, MonoBlock* sums) const = 0;
};

}  // namespace racksynth
