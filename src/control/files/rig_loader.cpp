#include "control/files/rig_loader.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "engine/engine.hpp"
#include "engine/handover.hpp"
#include "io/sound_file.hpp"

namespace racksynth {
namespace {

/// A patch of the rig on its way to the engine.
struct PendingPatch {
  int part = 0;
  LoadedPatch patch;
  CompileOptions options;

  [[nodiscard]] std::string prefix() const {
    return part == master_part ? "master." : "part." + std::to_string(part + 1) + '.';
  }

  [[nodiscard]] bool has_module_of(const std::string& lower_path) const {
    return std::any_of(patch.spec.modules.begin(), patch.spec.modules.end(),
                       [&](const auto& module) {
                         const char* scope = module.scope == Scope::voice ? "voice." : "effect.";
                         return lower_path.starts_with(scope + lower_case(module.name) + '.');
                       });
  }
};

void assign_override(const Override& change, std::vector<PendingPatch>& patches) {
  const std::string path = lower_case(change.path);
  bool assigned = false;
  for (PendingPatch& pending : patches) {
    const std::size_t skipped = path.starts_with(pending.prefix()) ? pending.prefix().size() : 0;
    if (skipped == 0 && !pending.has_module_of(path)) continue;
    pending.options.overrides.push_back({change.path.substr(skipped), change.value});
    assigned = true;
  }
  // The compiler knows the nearest name.
  if (!assigned) patches.front().options.overrides.push_back(change);
}

}  // namespace

CompileOptions compile_options(const Rig& rig, int part, double rate) {
  const auto index = static_cast<std::size_t>(part);
  return {.rate = rate,
          .voices = index < rig.parts.size() ? rig.parts[index].voices : 0,
          .memory_limit_bytes = rig.audio.memory_limit_bytes,
          .load_sound = load_sound_file};
}

LoadedPatch load_rig_patch(const RigPatch& patch, const Library& library) {
  return library.load_name_or_file(patch.name, patch.where);
}

std::optional<RigPatch> patch_for_program(const RigPart& part, const Library& library,
                                          int bank_high, int bank_low, int program) {
  const int bank = bank_low == 0 ? bank_high : bank_high * 128 + bank_low;
  const auto index = static_cast<std::size_t>(bank) * 128 + static_cast<std::size_t>(program);
  if (!part.set_list.empty()) {
    if (index < part.set_list.size()) return part.set_list[index];
    return std::nullopt;
  }
  const std::vector<PatchEntry> entries = library.entries();
  if (index < entries.size()) return RigPatch{entries[index].name};
  return std::nullopt;
}

void install_rig(Engine& engine, const Rig& rig, const Library& library,
                 const std::vector<Override>& overrides) {
  std::vector<PendingPatch> patches;
  for (const RigPart& part : rig.parts) {
    const int index = static_cast<int>(patches.size());
    patches.push_back(
        {index, load_rig_patch(part.patch, library), compile_options(rig, index, engine.rate())});
    engine.handle(hand_over(PartChange{index, part.settings}));
  }
  if (rig.master_effects) {
    patches.push_back(
        {master_part, *rig.master_effects, compile_options(rig, master_part, engine.rate())});
  }
  for (const Override& change : overrides) assign_override(change, patches);
  for (const PendingPatch& pending : patches) {
    engine.handle(
        hand_over(PatchChange{pending.part, compile(pending.patch.spec, pending.options), 1}));
  }
  for (const auto& [kind, value] : {std::pair{Target::Kind::volume, rig.master_volume},
                                    std::pair{Target::Kind::tempo, rig.tempo}}) {
    engine.handle({.body = event::SetValue{target_of(kind, master_part), value}});
  }
  engine.free_retired();
}

}  // namespace racksynth
