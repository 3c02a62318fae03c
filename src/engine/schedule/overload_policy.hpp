// Decides what to give up so that a cycle ends in time. It reads no clock: it acts on the
// instruments' cost models, before the block that would be too dear.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/voice/instrument.hpp"

namespace racksynth {

/// Shares of the period. The rest is for the audio server, other clients and bad luck.
inline constexpr float comfortable_load = 0.62F;  ///< Above it, releases go, then quality.
inline constexpr float sustainable_load = 0.72F;  ///< Above it, pedalled and held voices go.
inline constexpr float transient_load = 0.86F;    ///< With the voices that are still fading.

/// The time that the voices and effects may take, in the cost models' nanoseconds.
struct Budget {
  float comfortable = 0;  ///< For one block.
  float sustainable = 0;  ///< For one block.
  float rest_of_cycle = 0;
  int blocks_left = 1;  ///< In this cycle, the next one included.
};

struct ShedCounts {
  std::uint64_t released = 0;
  std::uint64_t pedalled = 0;
  std::uint64_t held = 0;
};

/// Of their next block, on one thread.
float predicted_cost(std::span<Instrument* const> instruments);

/// Audio thread, once built.
class OverloadPolicy {
 public:
  OverloadPolicy(double rate, int max_instruments);

  /// Before each block, with the instruments that are not idle and what they are predicted to cost.
  void apply(std::span<Instrument* const> instruments, float predicted, const Budget& budget);
  /// Back to full quality at once.
  void stand_down();

  [[nodiscard]] bool economy() const { return economy_; }
  [[nodiscard]] const ShedCounts& shed() const { return shed_; }

 private:
  struct Candidate {
    VoiceStatus voice;
    int instrument;
  };
  struct Tally {
    int staying;  ///< Voices that are not fading.
    int planned;
  };

  float gather(std::span<Instrument* const> instruments);
  /// Sheds the first of the candidates that `eligible` accepts, until `cost` is within `limit`.
  template <class Eligible>
  float shed_to(std::span<Instrument* const> instruments, float cost, float limit,
                Eligible eligible);
  void fit_fades(std::span<Instrument* const> instruments, float staying_cost,
                 const Budget& budget);
  void update_economy(float cost, const Budget& budget);

  float block_seconds_;
  std::vector<Candidate> candidates_;  // The least missed first. Neither vector ever grows.
  std::vector<Tally> tallies_;
  ShedCounts shed_;
  bool economy_ = false;
  float calm_seconds_ = 0;
  float recovery_seconds_;
};

}  // namespace racksynth
