#include "control/daemon/file_follower.hpp"

#include <algorithm>
#include <utility>

namespace racksynth {
namespace {

/// An editor takes several steps to save, and between them the file is missing or empty.
constexpr std::chrono::milliseconds settling_time{60};

bool is_absent(const std::filesystem::path& file) {
  std::error_code unknown;
  return !std::filesystem::exists(file, unknown);
}

}  // namespace

FileWatcher::PathSet FileFollower::rig_files() const {
  const Paths& used = context_.rig().dependencies;
  FileWatcher::PathSet files(used.begin(), used.end());
  files.insert({rig_file_, blamed_});
  std::erase_if(files, [](const auto& file) { return !file.is_absolute(); });
  return files;
}

void FileFollower::watch() {
  FileWatcher::PathSet folders;
  for (const auto& folder : context_.library().patch_folders()) folders.insert(folder);
  for (const auto& folder : context_.library().map_folders()) folders.insert(folder);
  FileWatcher::PathSet files = parts_.watched_files();
  files.merge(rig_files());
  watcher_.watch(files, folders);
  std::erase_if(files, [](const auto& file) { return !is_absent(file); });
  absent_ = std::move(files);
}

void FileFollower::list_library() {
  context_.disk.post("listing", [&hub = context_.hub, current = context_.current] {
    std::vector<PatchListing> listing = current->library.listing();
    hub.lock()->tree.replace_library(std::move(listing));
  });
}

void FileFollower::collect() {
  const FileWatcher::PathSet changed = watcher_.take_changes();
  if (changed.empty()) return;
  for (const auto& path : changed) (absent_.contains(path) ? perhaps_new_ : changed_).insert(path);
  // Not put off again and again, or a file that is written without pause would never load.
  const Time now = std::chrono::steady_clock::now();
  if (!due_) first_change_ = now;
  due_ = std::min(now + settling_time, first_change_ + 10 * settling_time);
}

void FileFollower::forget_rig_changes() {
  collect();
  for (const auto& file : rig_files()) {
    changed_.erase(file);
    perhaps_new_.erase(file);
  }
}

bool FileFollower::act() {
  due_.reset();
  watch();
  FileWatcher::PathSet changed = std::exchange(changed_, {});
  std::erase_if(perhaps_new_, is_absent);
  changed.merge(std::exchange(perhaps_new_, {}));
  const auto any_changed = [&](const auto& paths) {
    return std::any_of(paths.begin(), paths.end(),
                       [&](const auto& path) { return changed.contains(path); });
  };
  parts_.reload_users_of(changed);
  if (any_changed(context_.library().patch_folders())) list_library();
  if (any_changed(context_.library().map_folders())) maps_.load();
  return any_changed(rig_files());
}

}  // namespace racksynth
