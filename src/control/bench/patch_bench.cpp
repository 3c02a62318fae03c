#include "control/bench/patch_bench.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <thread>

#include "engine/graph/compiler.hpp"
#include "engine/instruction_set.hpp"
#include "engine/realtime.hpp"
#include "engine/schedule/overload_policy.hpp"
#include "engine/schedule/robust_mean.hpp"
#include "engine/schedule/scheduler.hpp"
#include "engine/target.hpp"
#include "io/sound_file.hpp"

namespace racksynth {
namespace {

constexpr double settling_seconds = 0.1;
constexpr int blocks_per_take = 8;
constexpr int takes = 60;
constexpr int capacity_rounds = 5;
constexpr double round_seconds = 0.4;

double median_of(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

/// What the overload policy would act on: a dear spell counts, and a lone stall does not.
double highest_lasting(const std::vector<double>& loads) {
  RobustMean estimate(static_cast<float>(median_of(loads)));
  float highest = estimate.value();
  for (const double load : loads) {
    estimate.add(static_cast<float>(load));
    highest = std::max(highest, estimate.value());
  }
  return highest;
}

/// With `voices` notes held, spread over four octaves. No two are alike, or they would share their
/// branches and their samples.
std::unique_ptr<Instrument> sounding_instrument(const PatchSpec& patch, int voices, int rate) {
  auto instrument = compile(
      patch, {.rate = static_cast<double>(rate), .voices = voices, .load_sound = load_sound_file});
  for (int note = 0; note < voices; ++note) {
    instrument->start({.id = static_cast<NoteId>(note),
                       .key = 36 + 48 * std::fmod(0.618034F * static_cast<float>(note), 1.0F),
                       .velocity = 0.8F});
  }
  return instrument;
}

void play_blocks(Instrument& instrument, int blocks) {
  const RealtimeScope realtime;
  const BlockContext context;
  for (int block = 0; block < blocks; ++block) instrument.render_block(context);
}

struct SampleTimes {
  double voices;
  double effects;
};

/// Nanoseconds a sample. Medians leave out the takes that the system interrupted.
SampleTimes time_samples(Instrument& instrument) {
  play_blocks(instrument, static_cast<int>(settling_seconds * instrument.rate() / block_frames));
  std::vector<double> voices(takes);
  std::vector<double> effects(takes);
  constexpr double frames = blocks_per_take * block_frames;
  {
    const RealtimeScope realtime;
    const BlockContext context;
    for (int block = 0; block < takes * blocks_per_take; ++block) {
      const std::int64_t start = steady_nanoseconds();
      const int jobs = instrument.begin_block(context);
      const std::int64_t jobs_start = steady_nanoseconds();
      for (int job = 0; job < jobs; ++job) instrument.run_job(job, 0);
      const std::int64_t in_jobs = steady_nanoseconds() - jobs_start;
      instrument.end_block();
      voices[block / blocks_per_take] += static_cast<double>(in_jobs) / frames;
      effects[block / blocks_per_take] +=
          static_cast<double>(steady_nanoseconds() - start - in_jobs) / frames;
    }
  }
  return {median_of(voices), median_of(effects)};
}

/// What the modules leave of `sample_nanoseconds` is the engine's.
std::vector<ModuleCost> share_out(Instrument& instrument, double sample_nanoseconds) {
  const std::vector<ModuleInfo>& modules = instrument.info()->modules;
  std::vector<std::vector<double>> timings(modules.size());
  for (int take = 0; take < takes; ++take) {
    std::vector<double> nanoseconds(modules.size() + 1);
    instrument.profile(nanoseconds);
    play_blocks(instrument, blocks_per_take);
    instrument.profile({});
    for (std::size_t i = 0; i < modules.size(); ++i) timings[i].push_back(nanoseconds[i]);
  }

  std::vector<ModuleCost> costs;
  double all_modules = 0;
  for (std::size_t i = 0; i < modules.size(); ++i) {
    if (!modules[i].reachable) continue;
    const double each = std::max(median_of(timings[i]), 0.0) / (blocks_per_take * block_frames);
    const char* scope = modules[i].scope == Scope::voice ? "voice." : "effect.";
    costs.push_back({scope + modules[i].name, modules[i].descriptor->type, each});
    all_modules += each;
  }
  const double total = std::max(sample_nanoseconds, all_modules);
  costs.push_back({"engine", "", total - all_modules});
  for (ModuleCost& cost : costs) cost.share /= total;
  std::stable_sort(costs.begin(), costs.end(),
                   [](const ModuleCost& a, const ModuleCost& b) { return a.share > b.share; });
  return costs;
}

/// The most voices of this patch that fit one part's memory.
int largest_part(const PatchSpec& patch, int rate) {
  for (int voices = max_voices; voices > patch.header.voices; voices /= 2) {
    try {
      sounding_instrument(patch, voices, rate);
      return voices;
    } catch (const InputError&) {
      continue;  // The patch compiles with its own count, so it is memory that is short.
    }
  }
  return patch.header.voices;
}

enum class Pace : std::uint8_t { real_time, flat_out };

/// The share of the period that each cycle takes, in `seconds` of sound from the notes' start.
std::vector<double> cycle_loads(const PatchSpec& patch, int voices, int part_voices,
                                const BenchSettings& settings, double seconds, Pace pace) {
  std::vector<std::unique_ptr<Instrument>> owned;
  std::vector<Instrument*> instruments;
  for (int left = voices; left > 0; left -= part_voices) {
    owned.push_back(sounding_instrument(patch, std::min(left, part_voices), settings.rate));
    instruments.push_back(owned.back().get());
  }
  Scheduler scheduler(
      {.rate = static_cast<double>(settings.rate), .threads = settings.threads, .shedding = false});
  const int blocks = (settings.period + block_frames - 1) / block_frames;
  const std::chrono::duration<double> period(1.0 * blocks * block_frames / settings.rate);
  std::vector<double> loads(std::max(static_cast<int>(seconds / period.count()), 5));
  const BlockContext context;
  for (double& load : loads) {
    const auto start = std::chrono::steady_clock::now();
    {
      const RealtimeScope realtime;
      scheduler.begin_cycle(blocks * block_frames, true);
      for (int block = 0; block < blocks; ++block) scheduler.render(instruments, context);
      scheduler.end_cycle();
    }
    load = (std::chrono::steady_clock::now() - start) / period;
    // Between cycles the caches cool and the workers go to sleep, as they do when playing.
    if (pace == Pace::real_time) std::this_thread::sleep_until(start + period);
  }
  return loads;
}

}  // namespace

PatchCost measure_cost(const PatchSpec& patch, const BenchSettings& settings) {
  const auto fresh = [&] { return sounding_instrument(patch, patch.header.voices, settings.rate); };
  const auto instrument = fresh();
  const int voices = instrument->sounding_voices();
  const SampleTimes full = time_samples(*instrument);

  // Each from the start of its notes, since what a voice costs may change as it decays.
  const auto lowered = fresh();
  lowered->set_economy(true);
  const double economy_ratio = time_samples(*lowered).voices / full.voices;
  const auto profiled = fresh();
  play_blocks(*profiled, static_cast<int>(settling_seconds * settings.rate / block_frames));

  constexpr double within_noise = 0.9;
  return {.voices = voices,
          .voice_nanoseconds = voices > 0 ? full.voices / voices : 0,
          .effect_nanoseconds = full.effects,
          .economy_ratio = economy_ratio < within_noise ? economy_ratio : 1,
          .modules = share_out(*profiled, full.voices + full.effects)};
}

CycleSpread measure_cycles(const PatchSpec& patch, const PatchCost& cost,
                           const BenchSettings& settings) {
  // As much sound as half a second of work makes.
  const double load =
      (cost.voices * cost.voice_nanoseconds + cost.effect_nanoseconds) * 1e-9 * settings.rate;
  const int voices = patch.header.voices;
  std::vector<double> loads =
      cycle_loads(patch, voices, voices, settings, std::min(0.5 / load, 30.0), Pace::flat_out);
  std::sort(loads.begin(), loads.end());
  return {
      .cycles = static_cast<int>(loads.size()),
      .mean = std::accumulate(loads.begin(), loads.end(), 0.0) / static_cast<double>(loads.size()),
      .percentile_999 = loads[loads.size() * 999 / 1000],
      .worst = loads.back()};
}

Capacity measure_capacity(const PatchSpec& patch, const PatchCost& cost,
                          const BenchSettings& settings) {
  if (cost.voices == 0) return {};
  const int part_voices = largest_part(patch, settings.rate);
  const int most = max_parts * part_voices;
  const double sample_nanoseconds = 1e9 / settings.rate;
  // The count that would take the whole period; each round plays closer to the limit.
  double whole_period = sample_nanoseconds * settings.threads / cost.voice_nanoseconds;
  for (int round = 0; round < capacity_rounds; ++round) {
    const int voices = std::clamp(static_cast<int>(sustainable_load * whole_period), 1, most);
    const double found = voices / highest_lasting(cycle_loads(patch, voices, part_voices, settings,
                                                              round_seconds, Pace::real_time));
    // Shedding begins in the dearest spell. The first round may be far from the limit.
    whole_period = round <= 1 ? found : std::min(whole_period, found);
  }
  // A pack costs the same however few voices are in it.
  const auto whole_packs = [lanes = default_instruction_set().lanes](double voices) {
    return static_cast<int>(voices) / lanes * lanes;
  };
  return {whole_packs(comfortable_load * whole_period),
          whole_packs(sustainable_load * whole_period / cost.economy_ratio)};
}

}  // namespace racksynth
