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

  /// Whether a path that names no part is meant for this one.
  [[nodiscard]] bool has(const std::string& lower_path) const {
    if (is_top_level(lower_path)) return part != master_part;
    if (lower_path.starts_with("macro.")) {
      return part != master_part &&
             std::any_of(patch.spec.macros.begin(), patch.spec.macros.end(),
                         [&](const MacroSpec& macro) { return path_of(macro) == lower_path; });
    }
    return std::any_of(patch.spec.modules.begin(), patch.spec.modules.end(),
                       [&](const auto& module) {
                         const char* scope = module.scope == Scope::voice ? "voice." : "effect.";
                         return lower_path.starts_with(scope + lower_case(module.name) + '.');
                       });
  }

  void apply(const std::string& path, const Value& value) {
    if (is_top_level(path)) {
      const Value table{.kind = Value::Kind::table, .fields = {{path, value, value.where}}};
      const TableReader top(
          table, {"voices", "mode", "glide", "glide_mode", "bend_range", "gain", "tail"});
      read_playing_values(top, patch.spec.header);
      if (top.find("voices") != nullptr) options.voices = patch.spec.header.voices;
    } else if (lower_case(path).starts_with("macro.")) {
      set_macro(lower_case(path), value);
    } else {
      options.overrides.push_back({path, value});
    }
  }

 private:
  static bool is_top_level(const std::string& path) { return path.find('.') == std::string::npos; }
  static std::string path_of(const MacroSpec& macro) {
    return "macro." + std::to_string(macro.number);
  }

  void set_macro(const std::string& path, const Value& value) {
    std::vector<std::string> known;
    for (MacroSpec& macro : patch.spec.macros) {
      known.push_back(path_of(macro));
      if (known.back() != path) continue;
      macro.value = as_number(value, path, 0, 1);
      return;
    }
    throw InputError(value.where, unknown_name("macro", path, known));
  }
};

void assign_override(const Override& change, std::vector<PendingPatch>& patches) {
  const std::string path = lower_case(change.path);
  bool assigned = false;
  for (PendingPatch& pending : patches) {
    const std::size_t skipped = path.starts_with(pending.prefix()) ? pending.prefix().size() : 0;
    if (skipped == 0 && !pending.has(path)) continue;
    pending.apply(change.path.substr(skipped), change.value);
    assigned = true;
  }
  // This is refused, with the nearest name.
  if (!assigned) patches.front().apply(change.path, change.value);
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
