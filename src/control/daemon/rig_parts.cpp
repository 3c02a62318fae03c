// How the parts come into being, at the start, after a reload of the rig and in a new engine.
#include "control/daemon/rig_parts.hpp"

#include <algorithm>

#include "control/osc/addresses.hpp"
#include "engine/handover.hpp"
#include "io/log.hpp"

namespace racksynth {
namespace {

/// The copy that was made when `part` last played well, if it can still be read.
std::shared_ptr<const LoadedPatch> read_last_good(const ControlContext& context, int part) {
  try {
    return std::make_shared<LoadedPatch>(
        read_patch(context.store.last_good_patch(part), context.library().module_folders()));
  } catch (const InputError& error) {
    log::debug("no last good patch: {}", error.what());
    return nullptr;
  }
}

/// Whether the same patch would come out otherwise for `part`, which both rigs have.
bool compiles_otherwise(const Rig& a, const Rig& b, int part) {
  const auto index = static_cast<std::size_t>(part);
  return a.parts[index].voices != b.parts[index].voices || a.library != b.library ||
         a.audio.memory_limit_bytes != b.audio.memory_limit_bytes;
}

}  // namespace

RigParts::RigParts(ControlContext& context, const std::function<void()>& patches_changed)
    : context_(context) {
  for (int part = 0; part <= master_part; ++part) {
    slots_.emplace_back(context, part, [this, part, patches_changed] {
      save_if_waiting(part);
      patches_changed();
    });
  }
}

PatchSlot& RigParts::slot(int part) { return slots_[static_cast<std::size_t>(part)]; }

const PatchSlot& RigParts::slot(int part) const { return slots_[static_cast<std::size_t>(part)]; }

void RigParts::make_mixers(const SavedState* saved) {
  std::vector<Branch> mixers;
  rig_patches_.clear();
  for (int part = 0; part < context_.part_count(); ++part) {
    mixers.push_back(mixer_branch(part, context_.rig()));
    rig_patches_.push_back(source_of(context_.rig_part(part).patch, context_.library()));
  }
  Branch master = mixer_branch(master_part, context_.rig());
  {
    // In one step, so that a fader that moves meanwhile is not put back.
    const Hub::Locked hub = context_.hub.lock();
    const auto restore = [&](int part, Branch& mixer) {
      if (saved == nullptr) return mixer.restore(hub->tree.mixer(part).edits());
      if (const SavedPart* before = saved->find(part)) mixer.restore(before->mixer);
    };
    for (int part = 0; Branch & mixer : mixers) restore(part++, mixer);
    restore(master_part, master);
    hub->tree.replace_mixers(std::move(mixers), std::move(master));
  }
  send_settings();
}

void RigParts::send_settings() {
  const Hub::Locked hub = context_.hub.lock();
  for (int part = 0; part < context_.part_count(); ++part) {
    const Branch& mixer = hub->tree.mixer(part);
    PartSettings settings = context_.rig_part(part).settings;
    settings.volume = mixer.find(Target::Kind::volume)->value;
    settings.pan = mixer.find(Target::Kind::pan)->value;
    settings.mute = mixer.find(Target::Kind::mute)->value != 0;
    settings.transpose = static_cast<int>(mixer.find(Target::Kind::transpose)->value);
    hub->engine.send(hand_over(PartChange{part, settings}));
  }
  for (const auto& method : hub->tree.mixer(master_part).methods) {
    hub->engine.send({.body = event::SetValue{method->target, method->value}});
  }
}

void RigParts::load_master_effects(const SavedPart& saved) {
  PatchSlot& master = slot(master_part);
  const std::optional<LoadedPatch>& effects = context_.rig().master_effects;
  if (!effects) return master.clear();
  const auto patch = std::make_shared<LoadedPatch>(*effects);
  if (master.patch()) return master.reload_now(patch);
  if (!master.load_now("", saved.edits, patch)) {
    master.stand_in_for("", master.error(), saved);
  }
}

void RigParts::boot_part(int part, const SavedPart* saved,
                         const std::optional<std::string>& chosen) {
  PatchSlot& playing = slot(part);
  const std::string& rig_patch = rig_patches_[static_cast<std::size_t>(part)];
  const std::string last = saved != nullptr ? saved->patch : "";
  const Edits last_edits = saved != nullptr ? saved->edits : Edits();
  const bool resumes = !last.empty() && saved->rig_patch == rig_patch;
  const std::string wanted = chosen.value_or(resumes ? last : rig_patch);
  if (playing.load_now(wanted, wanted == last ? last_edits : Edits())) return;

  const std::string reason = playing.error();
  const auto announce = [&](const char* what, bool keep_saved) {
    log::error("part {}: FALLING BACK to {}, because {} does not load", part + 1, what,
               in_quotes(source_name(wanted)));
    // The rig's patch as it was then, so that the next start still sees that it has changed.
    const SavedPart kept = saved != nullptr ? *saved : SavedPart();
    playing.stand_in_for(wanted, reason, keep_saved ? std::optional(kept) : std::nullopt);
  };
  if (!last.empty()) {
    const bool keep_saved = !resumes;
    if (last != wanted && playing.load_now(last, last_edits)) {
      return announce("the last good patch", keep_saved);
    }
    const auto copy = read_last_good(context_, part);
    if (copy && playing.load_now(last, last_edits, copy)) {
      return announce("a copy of the last good patch", keep_saved);
    }
  }
  if (resumes && rig_patch != wanted && rig_patch != last && playing.load_now(rig_patch, {})) {
    return announce("the rig's patch", true);
  }
  playing.load_now("", {}, std::make_shared<LoadedPatch>(built_in_patch()));
  announce("the built-in patch", true);
}

void RigParts::start(const SavedState& saved, const std::optional<std::string>& first_patch) {
  make_mixers(&saved);
  for (int part = 0; part < context_.part_count(); ++part) {
    std::optional<std::string> chosen;
    if (part == 0 && first_patch) chosen = source_of({*first_patch}, context_.library());
    boot_part(part, saved.find(part), chosen);
  }
  load_master_effects(saved.master);
}

void RigParts::follow_rig(const Rig& old_rig, const SavedState& before, bool reload_patches) {
  for (int part = context_.part_count(); part < max_parts; ++part) {
    if (slot(part).patch()) context_.hub.lock()->engine.send(hand_over(PartChange{part}));
    slot(part).clear();
    waiting_saves_[static_cast<std::size_t>(part)].reset();
  }
  const std::vector<std::string> old_rig_patches = rig_patches_;
  make_mixers(nullptr);
  for (int part = 0; part < context_.part_count(); ++part) {
    const auto index = static_cast<std::size_t>(part);
    if (!slot(part).patch()) {
      boot_part(part, before.find(part), std::nullopt);
    } else if (rig_patches_[index] != old_rig_patches[index]) {
      slot(part).select(rig_patches_[index]);
    } else if (reload_patches || compiles_otherwise(old_rig, context_.rig(), part)) {
      slot(part).reload();
    }
  }
  load_master_effects(before.master);
}

void RigParts::fill_new_engine() {
  send_settings();
  for (PatchSlot& each : slots_) each.rebuild_now();
}

void RigParts::reload() {
  for (int part = 0; part < context_.part_count(); ++part) slot(part).reload();
}

void RigParts::reload_users_of(const std::set<std::filesystem::path>& changed_files) {
  for (PatchSlot& each : slots_) {
    const Paths files = each.watched_files();
    const auto has_changed = [&](const auto& file) { return changed_files.contains(file); };
    if (std::any_of(files.begin(), files.end(), has_changed)) each.reload();
  }
}

void RigParts::tick() {
  for (PatchSlot& each : slots_) each.tick();
}

SavedState RigParts::saved_state() const {
  const auto saved_part = [&](int part) {
    SavedPart saved = slot(part).saved();
    saved.mixer = context_.hub.lock()->tree.mixer(part).edits();
    return saved;
  };
  SavedState state{.master = saved_part(master_part)};
  for (const std::string& rig_patch : rig_patches_) {
    SavedPart& part = state.parts.emplace_back(saved_part(static_cast<int>(state.parts.size())));
    if (part.rig_patch.empty()) part.rig_patch = rig_patch;
  }
  return state;
}

std::set<std::filesystem::path> RigParts::watched_files() const {
  std::set<std::filesystem::path> files;
  for (const PatchSlot& each : slots_) {
    for (const auto& file : each.watched_files()) files.insert(file);
  }
  return files;
}

}  // namespace racksynth
