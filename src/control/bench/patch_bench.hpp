// Measures a patch on this machine, with held notes. Every function takes a second or two, and
// throws what compile() throws.
#pragma once

#include <string>
#include <vector>

#include "engine/graph/patch_spec.hpp"

namespace racksynth {

struct BenchSettings {
  int rate = 48000;
  int period = 128;
  int threads = 1;
};

struct ModuleCost {
  std::string name;  ///< "voice.filter"; "engine" for the work between and around the modules.
  std::string type;
  double share = 0;
};

/// One instrument with all its voices sounding, on one thread. Times are per sample.
struct PatchCost {
  int voices = 0;
  double voice_nanoseconds = 0;  ///< Of each voice.
  double effect_nanoseconds = 0;
  /// What is left of the voices' cost when optional quality is lowered: 1 if none is optional.
  double economy_ratio = 1;
  std::vector<ModuleCost> modules;  ///< The dearest first.
};

PatchCost measure_cost(const PatchSpec& patch, const BenchSettings& settings);

/// Shares of the period, for one instrument from the moment that all its notes start.
struct CycleSpread {
  int cycles = 0;
  double mean = 0;
  double percentile_999 = 0;
  double worst = 0;
};

CycleSpread measure_cycles(const PatchSpec& patch, const PatchCost& cost,
                           const BenchSettings& settings);

/// Voice counts. Past the most that one part plays, they are of several parts with this patch.
struct Capacity {
  int at_full_quality = 0;
  int before_shedding = 0;
};

/// Plays cycles at the pace of an audio server, close to the load at which shedding begins.
Capacity measure_capacity(const PatchSpec& patch, const PatchCost& cost,
                          const BenchSettings& settings);

}  // namespace racksynth
