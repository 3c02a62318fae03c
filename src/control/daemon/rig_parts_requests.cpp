// What a player asks of the parts: choosing, saving and reverting patches.
#include <algorithm>
#include <utility>

#include "control/daemon/rig_parts.hpp"
#include "control/files/rig_loader.hpp"
#include "io/log.hpp"

namespace racksynth {
namespace {

constexpr std::size_t max_waiting_disk_jobs = 32;

/// The sources of the patches that next and previous go through.
std::vector<std::string> patch_order(const RigPart& part, const Library& library) {
  const std::vector<PatchEntry> entries = library.entries();
  std::vector<std::string> sources;
  for (const RigPatch& patch : part.set_list) sources.push_back(source_of(patch, entries));
  if (!sources.empty()) return sources;
  for (const PatchEntry& entry : entries) sources.push_back(entry.name);
  return sources;
}

}  // namespace

void RigParts::handle(const ControlRequest& request) {
  using Kind = ControlRequest::Kind;
  const int part = request.part;
  if (!slot(part).patch()) return;  // The rig has lost the part since.
  const PatchCause cause{request.sender, request.kind == Kind::select, request.ticket,
                         request.engine_request()};
  switch (request.kind) {
    case Kind::select:
      return select_by_name(part, request.text, cause);
    case Kind::program:
      return select_program(part, request.number / 128, 0, request.number % 128, cause);
    case Kind::step:
      return step(part, request.number, cause);
    case Kind::revert:
      return slot(part).select(slot(part).source(), cause);
    case Kind::save:
      return save(request);
    default:
      return slot(part).rebuild();
  }
}

void RigParts::refuse(int part, const PatchCause& cause, const std::string& reason) {
  log::warning("part {}: {}", part + 1, reason);
  slot(part).decline(cause);
  context_.hub.lock()->report_fault(part_address(part) + "/patch", reason, cause.sender);
}

void RigParts::select_by_name(int part, const std::string& name, const PatchCause& cause) {
  const Library& library = context_.library();
  // A file that the rig or the command line gave goes by its name too, as a query answers it.
  std::vector<RigPatch> own = context_.rig_part(part).set_list;
  own.insert(own.begin(), {{slot(part).source()}, {rig_patches_[static_cast<std::size_t>(part)]}});
  try {
    if (const auto entry = library.find(name)) return slot(part).select(entry->name, cause);
    for (const RigPatch& patch : own) {
      if (same_ignoring_case(std::filesystem::path(patch.name).stem().native(), name)) {
        return slot(part).select(source_of(patch, library), cause);
      }
    }
    slot(part).select(library.require(name).name, cause);
  } catch (const InputError& error) {
    refuse(part, cause, error.reason());
  }
}

void RigParts::change_program(const notice::ProgramChange& change) {
  if (change.part >= context_.part_count()) return;
  select_program(change.part, change.bank_high, change.bank_low, change.program,
                 {.request = change.request});
}

void RigParts::select_program(int part, int bank_high, int bank_low, int program,
                              const PatchCause& cause) {
  const std::optional<RigPatch> patch =
      patch_for_program(context_.rig_part(part), context_.library(), bank_high, bank_low, program);
  if (!patch) {
    return refuse(part, cause,
                  fmt::format("there is no patch for program {} of bank {}:{}, counting from 0",
                              program, bank_high, bank_low));
  }
  list_positions_[static_cast<std::size_t>(part)] = static_cast<std::size_t>(program);
  slot(part).select(source_of(*patch, context_.library()), cause);
}

void RigParts::step(int part, int steps, const PatchCause& cause) {
  const std::vector<std::string> sources = patch_order(context_.rig_part(part), context_.library());
  if (sources.empty()) return refuse(part, cause, "the library has no patches");
  // From the last choice, even if that did not load: a broken patch must not block the way.
  const std::string& from = slot(part).chosen();
  std::size_t& position = list_positions_[static_cast<std::size_t>(part)];
  if (position >= sources.size() || sources[position] != from) {
    position =
        static_cast<std::size_t>(std::find(sources.begin(), sources.end(), from) - sources.begin());
  }
  if (steps > 0) {
    position = position + 1 < sources.size() ? position + 1 : 0;
  } else {
    position = (position > 0 ? position : sources.size()) - 1;
  }
  slot(part).select(sources[position], cause);
}

void RigParts::save_if_waiting(int part) {
  if (part == master_part) return;
  auto& waiting = waiting_saves_[static_cast<std::size_t>(part)];
  if (waiting && !slot(part).changing()) save(*std::exchange(waiting, std::nullopt));
}

void RigParts::save(const ControlRequest& request) {
  const int part = request.part;
  if (slot(part).changing()) {
    waiting_saves_[static_cast<std::size_t>(part)] = request;
    return;
  }
  const Hub::Locked hub = context_.hub.lock();
  if (context_.disk.waiting() >= max_waiting_disk_jobs) {
    return hub->refuse(request.sender, request.address,
                       "the disk is still busy with earlier saves");
  }
  const Branch& branch = hub->tree.patch(part);
  const std::string name = request.text.empty() ? branch.patch_name : request.text;
  const auto write = [this, request, name, patch = slot(part).patch(), info = branch.info,
                      edits = request.patch == branch.info ? request.edits : branch.edits(),
                      selection = slot(part).selection(), current = context_.current] {
    try {
      const auto file = current->library.save(name, edited_patch_text(*patch, *info, edits, name));
      log::info("part {}: saved as {}", request.part + 1, file.native());
      context_.hub.lock()->clear_fault(request.address);
      context_.mailbox.post([this, part = request.part, selection, file] {
        if (slot(part).selection() == selection) slot(part).adopt(file.stem());
      });
    } catch (const std::exception& error) {
      log::warning("part {}: not saved: {}", request.part + 1, error.what());
      context_.hub.lock()->report_fault(request.address, error.what(), request.sender);
    }
  };
  context_.disk.post("save " + name, write);
}

}  // namespace racksynth
