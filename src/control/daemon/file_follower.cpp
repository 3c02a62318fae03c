#include "control/daemon/file_follower.hpp"

#include <algorithm>
#include <utility>

namespace racksynth {
namespace {

/// An editor takes several steps to save, and between them the file is missing or empty.
constexpr std::chrono::milliseconds settling_time{60};

}  // namespace

void FileFollower::watch() {
  FileWatcher::PathSet folders;
  for (const auto& folder : context_.library().patch_folders()) folders.insert(folder);
  for (const auto& folder : context_.library().map_folders()) folders.insert(folder);
  watcher_.watch(parts_.watched_files(), folders);
}

void FileFollower::list_library() {
  context_.disk.post("listing", [&hub = context_.hub, current = context_.current] {
    std::vector<PatchListing> listing = current->library.listing();
    hub.lock()->tree.replace_library(std::move(listing));
  });
}

void FileFollower::collect() {
  FileWatcher::PathSet changed = watcher_.take_changes();
  if (changed.empty()) return;
  changed_.merge(changed);
  // Not put off again and again, or a file that is written without pause would never load.
  const Time now = std::chrono::steady_clock::now();
  if (!due_) first_change_ = now;
  due_ = std::min(now + settling_time, first_change_ + 10 * settling_time);
}

void FileFollower::act() {
  due_.reset();
  const FileWatcher::PathSet changed = std::exchange(changed_, {});
  const auto any_changed = [&](const Paths& folders) {
    return std::any_of(folders.begin(), folders.end(),
                       [&](const auto& folder) { return changed.contains(folder); });
  };
  watch();
  parts_.reload_users_of(changed);
  if (any_changed(context_.library().patch_folders())) list_library();
  if (any_changed(context_.library().map_folders())) maps_.load();
}

}  // namespace racksynth
