// The patch of one part, or the master effects: prepare, swap, retire. For the control thread.
//
// Preparing is done by a worker, and of a burst of orders only the newest counts. A failure changes
// nothing but the status.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "control/daemon/context.hpp"
#include "control/daemon/prepared_patch.hpp"

namespace racksynth {

/// Who is waiting for a patch change.
struct PatchCause {
  Sender sender;
  bool by_name = false;       ///< The sender named the patch, so it need not be told the name.
  std::uint64_t ticket = 0;   ///< Of HubState::awaited.
  std::uint32_t request = 0;  ///< Of a notice::ProgramChange or an event::AwaitPatch.
};

/// It must outlive the loader's jobs and their results.
class PatchSlot {
 public:
  /// `changed` is called after each swap or failure.
  PatchSlot(ControlContext& context, int part, std::function<void()> changed)
      : context_(context), part_(part), changed_(std::move(changed)) {}

  // These return at once.

  /// Another patch, or the same one without its edits.
  void select(const std::string& source, const PatchCause& cause = {});
  /// Reads the patch again. Edits stay, but for values that the file has changed.
  void reload();
  /// The same from `source`, where what plays has just been saved.
  void adopt(const std::string& source);
  /// Compiles again if an edit needs that.
  void rebuild();
  /// Answers a request that brings no patch.
  void decline(const PatchCause& cause);
  /// Call it a few times a second.
  void tick();

  // These return when they are done.

  /// Plays `patch`, or if that is null what `source` holds, under the name of `source`.
  bool load_now(const std::string& source, const Edits& edits,
                std::shared_ptr<const LoadedPatch> patch = nullptr);
  /// Plays a new version of the master effects. Edits stay as on a reload.
  void reload_now(std::shared_ptr<const LoadedPatch> patch);
  /// Gives a new engine what the old one played.
  void rebuild_now();
  /// The part, or the master effects, are no more.
  void clear();

  /// What plays only stands in for `source`, which failed for `reason`: that is what a reload
  /// tries. `kept` is saved in place of what plays, so that the state outlasts the fault.
  void stand_in_for(const std::string& source, const std::string& reason,
                    std::optional<SavedPart> kept);

  /// The newest choice, even if it is still being prepared.
  [[nodiscard]] const std::string& source() const;
  /// The same, even if it failed to load.
  [[nodiscard]] const std::string& chosen() const { return chosen_; }
  /// Changes whenever a patch is selected, but not when it is reloaded or saved.
  [[nodiscard]] std::uint64_t selection() const { return selections_; }
  /// Null while nothing plays.
  [[nodiscard]] const std::shared_ptr<const LoadedPatch>& patch() const { return patch_; }
  /// What plays, unless that is no more than a stand-in. Else null.
  [[nodiscard]] std::shared_ptr<const LoadedPatch> good_patch() const;
  /// Its `patch` and `edits`.
  [[nodiscard]] SavedPart saved() const;
  /// The saving of any of these calls for a reload.
  [[nodiscard]] Paths watched_files() const;
  /// Whether another patch is on its way.
  [[nodiscard]] bool changing() const { return pending_ && pending_->kind == Load::Kind::select; }
  /// Why the last load failed.
  [[nodiscard]] const std::string& error() const { return error_; }

 private:
  using Time = std::chrono::steady_clock::time_point;

  struct Load {
    enum class Kind : std::uint8_t { select, reload, adopt, rebuild };

    Kind kind = Kind::select;
    std::string source;
    PatchCause cause;
    std::uint64_t serial = 0;
    Time ordered = std::chrono::steady_clock::now();
  };

  [[nodiscard]] PatchOrder order_for(const Load& load) const;
  [[nodiscard]] Edits edits_to_carry(const Load& load, HubState& hub) const;
  void start(Load load);
  void finish(const Load& load, PreparedPatch& prepared, double rate);
  void swap_in(const Load& load, PreparedPatch& prepared);
  void fail(const Load& load, const PreparedPatch& prepared);
  bool engine_keeps_up();
  [[nodiscard]] std::string fault_address() const;
  [[nodiscard]] std::string label() const;

  ControlContext& context_;
  int part_;
  std::function<void()> changed_;

  std::shared_ptr<const LoadedPatch> patch_;
  std::string playing_;  ///< The source of `patch_`; empty for the built-in patch.
  std::string wanted_;   ///< The same, unless that stands in for this.
  std::string chosen_;
  std::optional<SavedPart> kept_;
  std::set<std::filesystem::path> failed_files_;
  std::string error_;

  std::optional<Load> pending_;
  std::uint64_t serial_ = 0;
  std::uint64_t selections_ = 0;
  Time last_swap_;
  Time burst_began_;
  bool rebuild_later_ = false;
  bool stalled_ = false;
  std::uint64_t frames_at_swap_ = 0;
  int undelivered_ = 0;
};

}  // namespace racksynth
