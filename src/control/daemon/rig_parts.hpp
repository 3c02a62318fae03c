// The parts of the rig and the master: their settings, mixers and choice of patch.
// For the control thread.
#pragma once

#include <array>
#include <deque>
#include <functional>
#include <optional>
#include <set>
#include <string>

#include "control/daemon/patch_slot.hpp"
#include "engine/notice.hpp"

namespace racksynth {

class RigParts {
 public:
  /// `patches_changed` is called after any load has ended.
  RigParts(ControlContext& context, const std::function<void()>& patches_changed);

  /// Brings the context's rig into being, with `saved` on top of it, and returns once every part
  /// has a sound. `first_patch` is the command line's, which wins over both.
  void start(const SavedState& saved, const std::optional<std::string>& first_patch);
  /// The same for the rig that has replaced `old_rig`, of which `before` was taken. Without
  /// `reload_patches`, a patch that the change does not concern plays on untouched.
  void follow_rig(const Rig& old_rig, const SavedState& before, bool reload_patches);
  /// Gives a new engine all that the old one had.
  void fill_new_engine();

  void handle(const ControlRequest& request);
  void change_program(const notice::ProgramChange& change);
  void reload();
  void reload_users_of(const std::set<std::filesystem::path>& changed_files);
  void tick();

  [[nodiscard]] SavedState saved_state() const;
  [[nodiscard]] const PatchSlot& slot(int part) const;
  [[nodiscard]] std::set<std::filesystem::path> watched_files() const;

 private:
  PatchSlot& slot(int part);
  /// With the edits of `saved`, or if that is null with those that they have now.
  void make_mixers(const SavedState* saved);
  void send_settings();
  void load_master_effects(const SavedPart& saved);
  void boot_part(int part, const SavedPart* saved, const std::optional<std::string>& chosen);
  void select_by_name(int part, const std::string& name, const PatchCause& cause);
  void select_program(int part, int bank_high, int bank_low, int program, const PatchCause& cause);
  void step(int part, int steps, const PatchCause& cause);
  void save_if_waiting(int part);
  void save(const ControlRequest& request);
  void refuse(int part, const PatchCause& cause, const std::string& reason);

  ControlContext& context_;
  std::deque<PatchSlot> slots_;
  std::vector<std::string> rig_patches_;  ///< By part: the source of the rig's own choice.
  /// Where each part is in its set list, which may hold a patch twice.
  std::array<std::size_t, max_parts> list_positions_{};
  std::array<std::optional<ControlRequest>, max_parts> waiting_saves_;
};

}  // namespace racksynth
