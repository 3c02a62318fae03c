// A compiled patch: the steps to run and the memory that they need. Immutable once built.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "engine/graph/module.hpp"
#include "engine/graph/patch_info.hpp"

namespace racksynth {

struct InstructionSet;

/// The steps of the voices, or of the effects. Sizes are for one pack.
struct Stage {
  std::vector<Step> steps;
  std::vector<int> owners;  ///< For each step, an index into PatchInfo::modules, or -1.
  std::size_t state_registers = 0;
  std::size_t scratch_registers = 0;
  std::size_t memory_bytes = 0;  ///< For one voice.
};

struct KnobSetup {
  float initial = 0;
  bool discrete = false;
  Scope scope = Scope::voice;
};

struct Program {
  const InstructionSet* instruction_set = nullptr;
  double rate = 0;
  std::shared_ptr<const PatchInfo> info;

  Stage voices;
  Stage effects;
  std::size_t early_effects = 0;  ///< This many of the effects' steps run before the voices.
  std::size_t shared_registers = 0;

  /// The signals that are summed over the voices, `voice_out` first, and where effects find each.
  std::vector<SignalRef> bus_sources;
  std::vector<SignalRef> bus_sums;
  bool stereo_bus = false;
  std::array<std::optional<SignalRef>, 2> inputs;
  /// In the effects' stage. None if the sum of the voices is the output.
  std::optional<std::array<SignalRef, 2>> outputs;

  /// The public knobs, then those that the compiler added.
  std::vector<KnobSetup> knobs;
  /// By controller number, the bend last; none for one that the patch ignores.
  std::vector<std::optional<KnobId>> controllers;

  int voice_limit = 0;
  int voice_slots = 0;  ///< More than the limit, so that stolen voices can fade. 0 if effects only.
  bool has_envelope = false;
  bool sounds_unplayed = false;
  std::size_t memory_bytes = 0;

  // What the steps point to.
  std::vector<std::unique_ptr<Module>> modules;
  std::deque<std::vector<SignalRef>> refs;
  std::deque<std::vector<ParamSlice>> lists;
};

}  // namespace racksynth
