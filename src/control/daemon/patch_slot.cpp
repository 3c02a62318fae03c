#include "control/daemon/patch_slot.hpp"

#include <algorithm>
#include <utility>

#include "control/files/rig_loader.hpp"
#include "control/osc/dispatch.hpp"
#include "engine/handover.hpp"
#include "io/log.hpp"

namespace racksynth {
namespace {

/// While orders keep coming, one that has been overtaken is still played this often. It is also
/// the least time between two rebuilds, which a moving fader would ask for without pause.
constexpr std::chrono::milliseconds least_swap_interval{200};

/// Patches that may wait for an audio thread that has stopped taking them.
constexpr int max_undelivered_patches = 4;

/// What the part holds rather than the instrument, and so cannot be set before the swap.
void send_playing_style(HubState& hub, const Branch& branch) {
  for (const auto kind : {Target::Kind::mode, Target::Kind::glide, Target::Kind::glide_mode,
                          Target::Kind::bend_range, Target::Kind::voices}) {
    const OscMethod* method = branch.find(kind);
    if (method != nullptr && method->value != method->initial) {
      hub.engine.send({.body = event::SetValue{method->target, method->value}});
    }
  }
}

}  // namespace

void PatchSlot::select(const std::string& source, const PatchCause& cause) {
  Load load{Load::Kind::select, source, cause};
  chosen_ = source;
  if (pending_) {
    if (cause.request == 0) load.cause.request = pending_->cause.request;
    end_wait_for_patch(*context_.hub.lock(), part_, pending_->cause.ticket, false);
  }
  start(std::move(load));
}

void PatchSlot::reload() {
  if (pending_ && pending_->kind != Load::Kind::rebuild) return start(*pending_);
  if (!wanted_.empty()) start({Load::Kind::reload, wanted_});
}

void PatchSlot::adopt(const std::string& source) {
  if (!changing()) start({Load::Kind::adopt, source});
}

void PatchSlot::rebuild() {
  if (pending_ || !context_.hub.lock()->tree.patch(part_).outgrew_instrument()) return;
  rebuild_later_ = std::chrono::steady_clock::now() - last_swap_ < least_swap_interval;
  if (!rebuild_later_) start({Load::Kind::rebuild, playing_});
}

void PatchSlot::decline(const PatchCause& cause) {
  if (changing()) {
    // Whoever waits can wait for the patch that is on its way.
    if (cause.request != 0) pending_->cause.request = cause.request;
    if (cause.ticket != 0) pending_->cause.ticket = cause.ticket;
    return;
  }
  const Hub::Locked hub = context_.hub.lock();
  if (cause.request != 0) {
    hub->engine.send({.body = event::KeepPatch{static_cast<std::uint8_t>(part_), cause.request}});
  }
  end_wait_for_patch(*hub, part_, cause.ticket, false);
}

void PatchSlot::tick() {
  if (stalled_ && pending_) start(*pending_);
  if (std::exchange(rebuild_later_, false)) rebuild();
}

Edits PatchSlot::edits_to_carry(const Load& load, HubState& hub) const {
  if (load.kind == Load::Kind::select || load.kind == Load::Kind::adopt) return {};
  if (load.kind != Load::Kind::reload || load.source == playing_) {
    return hub.tree.patch(part_).edits();
  }
  return kept_ && kept_->patch == load.source ? kept_->edits : Edits();
}

PatchOrder PatchSlot::order_for(const Load& load) const {
  const bool rebuild = load.kind == Load::Kind::rebuild;
  const Hub::Locked hub = context_.hub.lock();
  return {.part = part_,
          .source = load.source,
          .patch = rebuild ? patch_ : nullptr,
          .rebuilt = rebuild ? hub->tree.patch(part_).info : nullptr,
          .edits = edits_to_carry(load, *hub),
          .options = compile_options(context_.rig(), part_, context_.rate)};
}

bool PatchSlot::engine_keeps_up() {
  const std::uint64_t frames = context_.hub.lock()->engine.frames();
  if (std::exchange(frames_at_swap_, frames) != frames) undelivered_ = 0;
  return undelivered_ < max_undelivered_patches;
}

void PatchSlot::start(Load load) {
  load.serial = ++serial_;
  if (!pending_) burst_began_ = load.ordered;
  pending_ = load;
  stalled_ = !engine_keeps_up();
  if (stalled_) return;
  context_.loader.post(label(), [this, load, order = order_for(load), current = context_.current] {
    auto prepared = std::make_shared<PreparedPatch>(prepare_patch(order, current->library));
    context_.mailbox.post(
        [this, load, prepared, rate = order.options.rate] { finish(load, *prepared, rate); });
  });
}

void PatchSlot::finish(const Load& load, PreparedPatch& prepared, double rate) {
  if (!pending_) return;
  if (load.serial != pending_->serial) {
    const bool overdue =
        std::chrono::steady_clock::now() - std::max(last_swap_, burst_began_) > least_swap_interval;
    const bool all_select = load.kind == Load::Kind::select && pending_->kind == load.kind;
    if (overdue && all_select && prepared.instrument && rate == context_.rate) {
      swap_in({load.kind, load.source, {}, load.serial, load.ordered}, prepared);
      changed_();
    }
    return;
  }
  const Load newest = *std::exchange(pending_, std::nullopt);
  if (prepared.instrument) {
    swap_in(newest, prepared);
  } else {
    fail(newest, prepared);
  }
  changed_();
  rebuild();
}

void PatchSlot::swap_in(const Load& load, PreparedPatch& prepared) {
  const bool rebuilt = load.kind == Load::Kind::rebuild;
  const Generation generation = ++context_.generations;
  {
    // The engine gets the instrument and the tree its addresses in one step, so a value that is
    // set meanwhile either is carried over here or follows the instrument.
    const Hub::Locked hub = context_.hub.lock();
    Branch& branch = rebuilt ? hub->tree.patch(part_) : prepared.branch;
    if (load.kind == Load::Kind::reload) branch.restore(edits_to_carry(load, *hub));
    if (load.kind == Load::Kind::adopt) branch.copy_values(hub->tree.patch(part_));
    if (load.kind == Load::Kind::select) ++selections_;
    attach_instrument(branch, prepared, generation);
    hub->engine.send(hand_over(
        PatchChange{part_, std::move(prepared.instrument), generation, load.cause.request}));
    send_playing_style(*hub, branch);
    if (!rebuilt) {
      if (!load.source.empty()) branch.patch_name = source_name(load.source);
      hub->tree.replace_patch(part_, std::move(branch),
                              load.cause.by_name ? load.cause.sender : Sender());
      hub->clear_fault(fault_address());
      end_wait_for_patch(*hub, part_, load.cause.ticket, true);
    }
  }
  ++undelivered_;
  last_swap_ = std::chrono::steady_clock::now();
  const std::chrono::duration<double, std::milli> taken = last_swap_ - load.ordered;
  if (rebuilt) return log::debug("{}: rebuilt in {:.1f} ms", label(), taken.count());

  patch_ = prepared.patch;
  playing_ = wanted_ = load.source;
  if (!pending_) chosen_ = load.source;
  kept_.reset();
  failed_files_.clear();
  log::info("{}: {} is ready, in {:.1f} ms", label(),
            in_quotes(load.source.empty() ? patch_->name : source_name(load.source)),
            taken.count());
}

void PatchSlot::fail(const Load& load, const PreparedPatch& prepared) {
  error_ = prepared.error;
  log::error("{}: {}{}", label(), error_, patch_ ? "; the sound stays as it was" : "");
  if (load.kind != Load::Kind::select || !patch_) {
    for (const auto& file : prepared.files) failed_files_.insert(file);
  }
  decline(load.cause);
  const Hub::Locked hub = context_.hub.lock();
  hub->report_fault(fault_address(), error_, load.cause.sender);
  // A controller that shows the name it asked for must be put right.
  if (const NodePtr name = find_node(hub->tree.root(), part_address(part_) + "/patch")) {
    if (load.cause.by_name) hub->audience.changed(*name->method);
  }
  if (load.kind != Load::Kind::rebuild) return;
  for (const auto& method : hub->tree.patch(part_).methods) {
    if (!method->outgrew_instrument()) continue;
    hub->tree.set(*method, method->built);
    hub->engine.send({.body = event::SetValue{method->target, method->value}});
  }
}

bool PatchSlot::load_now(const std::string& source, const Edits& edits,
                         std::shared_ptr<const LoadedPatch> patch) {
  const Load load{Load::Kind::select, source};
  PatchOrder order = order_for(load);
  order.patch = std::move(patch);
  order.edits = edits;
  PreparedPatch prepared = prepare_patch(order, context_.library());
  const bool loaded = prepared.instrument != nullptr;
  if (loaded) {
    pending_.reset();
    // A stand-in must not hide which files the patch that failed is waiting for.
    std::set<std::filesystem::path> failed = patch_ ? decltype(failed)() : failed_files_;
    swap_in(load, prepared);
    failed_files_ = std::move(failed);
    rebuild();
  } else {
    fail(load, prepared);
  }
  changed_();
  return loaded;
}

void PatchSlot::reload_now(std::shared_ptr<const LoadedPatch> patch) {
  pending_ = Load{Load::Kind::reload, playing_, {}, ++serial_};
  PatchOrder order = order_for(*pending_);
  order.patch = std::move(patch);
  PreparedPatch prepared = prepare_patch(order, context_.library());
  finish(Load(*pending_), prepared, order.options.rate);
}

void PatchSlot::rebuild_now() {
  if (!patch_) return;
  const Load load{Load::Kind::rebuild, playing_};
  PreparedPatch prepared = prepare_patch(order_for(load), context_.library());
  if (prepared.instrument) {
    swap_in(load, prepared);
    if (pending_) start(*pending_);  // It is being compiled for the old rate.
    return changed_();
  }
  log::error("{}: cannot be built for the new rate: {}", label(), prepared.error);
  const SavedPart kept = saved();
  const std::string wanted = source();
  if (part_ != master_part) load_now("", {}, std::make_shared<LoadedPatch>(built_in_patch()));
  stand_in_for(wanted, prepared.error, kept);
}

void PatchSlot::clear() {
  pending_.reset();
  ++selections_;
  const Hub::Locked hub = context_.hub.lock();
  hub->clear_fault(fault_address());
  if (part_ != master_part) hub->awaited[static_cast<std::size_t>(part_)] = {};
  if (!std::exchange(patch_, nullptr)) return;
  playing_ = wanted_ = "";
  kept_.reset();
  failed_files_.clear();
  if (part_ == master_part) hub->engine.send(hand_over(PatchChange{part_}));
  hub->tree.replace_patch(part_, {});
}

void PatchSlot::stand_in_for(const std::string& source, const std::string& reason,
                             std::optional<SavedPart> kept) {
  wanted_ = chosen_ = source;
  kept_ = std::move(kept);
  context_.hub.lock()->report_fault(fault_address(), reason);
}

const std::string& PatchSlot::source() const { return changing() ? pending_->source : wanted_; }

std::shared_ptr<const LoadedPatch> PatchSlot::good_patch() const {
  return kept_ || playing_.empty() ? nullptr : patch_;
}

SavedPart PatchSlot::saved() const {
  if (kept_) return *kept_;
  return {.patch = playing_, .edits = context_.hub.lock()->tree.patch(part_).edits()};
}

Paths PatchSlot::watched_files() const {
  if (part_ == master_part || !patch_) return {};
  Paths files = source_files(wanted_, context_.library());
  files.insert(files.end(), failed_files_.begin(), failed_files_.end());
  for (const auto& file : patch_->dependencies) {
    if (file != context_.store.last_good_patch(part_)) files.push_back(file);
  }
  return files;
}

std::string PatchSlot::fault_address() const {
  return part_address(part_) + (part_ == master_part ? "/effect" : "/patch");
}

std::string PatchSlot::label() const {
  return part_ == master_part ? "master effects" : "part " + std::to_string(part_ + 1);
}

}  // namespace racksynth
