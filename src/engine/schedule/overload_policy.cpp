#include "engine/schedule/overload_policy.hpp"

#include <algorithm>
#include <limits>
#include <tuple>

#include "engine/schedule/cost_model.hpp"

namespace racksynth {
namespace {

using VoicePhase = VoiceStatus::Phase;

/// Quality returns once the load at full quality would have been well under its threshold for a
/// while. If the overload comes straight back, the next wait is twice as long, so as not to pump.
constexpr float calm_share = 0.75F;
constexpr float shortest_recovery_seconds = 2;
constexpr float longest_recovery_seconds = 64;
constexpr float relapse_seconds = 5;

/// More than any core can play, and few enough to sort in a fraction of a period.
constexpr std::size_t max_candidates = 4096;

float cost_at_full_quality(std::span<Instrument* const> instruments) {
  float cost = 0;
  for (Instrument* instrument : instruments) {
    cost += instrument->cost().predict_at_full_quality(instrument->sounding_voices());
  }
  return cost;
}

}  // namespace

float predicted_cost(std::span<Instrument* const> instruments) {
  float cost = 0;
  for (Instrument* instrument : instruments) {
    cost += instrument->cost().predict(instrument->sounding_voices());
  }
  return cost;
}

OverloadPolicy::OverloadPolicy(double rate, int max_instruments)
    : block_seconds_(static_cast<float>(block_frames / rate)),
      candidates_(max_candidates),
      tallies_(max_instruments),
      calm_seconds_(relapse_seconds),
      recovery_seconds_(shortest_recovery_seconds) {}

void OverloadPolicy::apply(std::span<Instrument* const> instruments, float predicted,
                           const Budget& budget) {
  // Between the two thresholds with nothing releasing there is nothing to do, and the look is
  // cheap.
  const bool releasing = std::any_of(instruments.begin(), instruments.end(),
                                     [](const Instrument* i) { return i->released_voices() > 0; });
  float cost = predicted;
  if (predicted > budget.sustainable || (predicted > budget.comfortable && releasing)) {
    cost = shed_to(instruments, gather(instruments), budget.comfortable,
                   [](const VoiceStatus& voice) { return voice.phase == VoicePhase::released; });
    cost = shed_to(instruments, cost, budget.sustainable, [](const VoiceStatus&) { return true; });
    fit_fades(instruments, cost, budget);
  }
  update_economy(economy_ ? cost_at_full_quality(instruments) : cost, budget);
}

void OverloadPolicy::stand_down() { economy_ = false; }

/// Lists the voices that may be shed, and returns the cost of all that are not already fading.
float OverloadPolicy::gather(std::span<Instrument* const> instruments) {
  candidates_.clear();
  float cost = 0;
  std::int64_t youngest = std::numeric_limits<std::int64_t>::max();
  for (std::size_t index = 0; index < instruments.size(); ++index) {
    Instrument& instrument = *instruments[index];
    int staying = 0;
    for (int position = 0; position < instrument.sounding_voices(); ++position) {
      const VoiceStatus voice = instrument.voice_status(position);
      if (voice.phase == VoicePhase::fading) continue;
      ++staying;
      youngest = std::min(youngest, voice.age_blocks);
      if (candidates_.size() < max_candidates)
        candidates_.push_back({voice, static_cast<int>(index)});
    }
    tallies_[index].staying = staying;
    cost += instrument.cost().predict(staying);
  }
  // The newest note is never shed, in any of the parts that play it.
  std::erase_if(candidates_, [&](const Candidate& candidate) {
    return candidate.voice.newest && candidate.voice.age_blocks == youngest;
  });
  const auto rank = [](const Candidate& candidate) {
    const VoiceStatus& voice = candidate.voice;
    const float loudness = voice.phase == VoicePhase::released ? voice.level : 0;
    return std::tuple(voice.phase, loudness, -voice.age_blocks, voice.order);
  };
  std::sort(candidates_.begin(), candidates_.end(),
            [&](const Candidate& a, const Candidate& b) { return rank(a) < rank(b); });
  return cost;
}

template <class Eligible>
float OverloadPolicy::shed_to(std::span<Instrument* const> instruments, float cost, float limit,
                              Eligible eligible) {
  if (cost <= limit) return cost;
  for (std::size_t index = 0; index < instruments.size(); ++index) {
    tallies_[index].planned = tallies_[index].staying;
  }
  const auto open = [&](const Candidate& candidate) {
    return candidate.voice.phase != VoicePhase::fading && eligible(candidate.voice);
  };
  for (const Candidate& candidate : candidates_) {
    if (cost <= limit) break;
    if (!open(candidate)) continue;
    const CostModel& model = instruments[candidate.instrument]->cost();
    int& planned = tallies_[candidate.instrument].planned;
    cost -= model.predict(planned) - model.predict(planned - 1);
    --planned;
  }

  // Time is saved only a whole pack at a time, so a voice that shares its pack is spared.
  for (Candidate& candidate : candidates_) {
    Instrument& instrument = *instruments[candidate.instrument];
    Tally& tally = tallies_[candidate.instrument];
    const int lanes = instrument.lanes();
    if (!open(candidate) || tally.staying <= (tally.planned + lanes - 1) / lanes * lanes) continue;
    --tally.staying;
    instrument.cut(candidate.voice.id);
    shed_.released += candidate.voice.phase == VoicePhase::released ? 1 : 0;
    shed_.pedalled += candidate.voice.phase == VoicePhase::pedalled ? 1 : 0;
    shed_.held += candidate.voice.phase == VoicePhase::held ? 1 : 0;
    candidate.voice.phase = VoicePhase::fading;
  }
  return cost;
}

/// A voice costs as much while it fades as before. If the cycle has no room for that, the fades are
/// shortened; if it has none even for one block, notes that have not sounded yet make way.
void OverloadPolicy::fit_fades(std::span<Instrument* const> instruments, float staying_cost,
                               const Budget& budget) {
  const auto blocks_left = static_cast<float>(budget.blocks_left);
  const float fading_cost = predicted_cost(instruments) - staying_cost;
  const float room = budget.rest_of_cycle - staying_cost * blocks_left;
  if (room >= fading_cost * blocks_left) return;
  if (fading_cost > 0) {
    const int blocks = std::max(1, static_cast<int>(room / fading_cost));
    for (Instrument* instrument : instruments) instrument->hurry_fades(blocks);
  }
  shed_to(instruments, staying_cost, (budget.rest_of_cycle - fading_cost) / blocks_left,
          [](const VoiceStatus& voice) { return !voice.heard; });
}

void OverloadPolicy::update_economy(float cost, const Budget& budget) {
  calm_seconds_ = std::min(calm_seconds_ + block_seconds_, longest_recovery_seconds);
  if (!economy_) {
    if (cost <= budget.comfortable) return;
    recovery_seconds_ = calm_seconds_ < relapse_seconds
                            ? std::min(2 * recovery_seconds_, longest_recovery_seconds)
                            : shortest_recovery_seconds;
    economy_ = true;
    calm_seconds_ = 0;
  } else if (cost > calm_share * budget.comfortable) {
    calm_seconds_ = 0;
  } else if (calm_seconds_ >= recovery_seconds_) {
    economy_ = false;
    calm_seconds_ = 0;
  }
}

}  // namespace racksynth
