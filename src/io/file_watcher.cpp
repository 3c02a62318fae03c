#include "io/file_watcher.hpp"

#include <sys/inotify.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <system_error>
#include <utility>

#include "io/log.hpp"

namespace racksynth {
namespace {

constexpr std::uint32_t watched_events = IN_CLOSE_WRITE | IN_MOVED_TO | IN_MOVED_FROM | IN_CREATE |
                                         IN_DELETE | IN_MOVE_SELF | IN_DELETE_SELF | IN_ONLYDIR;

}  // namespace

FileWatcher::FileWatcher() : inotify_(inotify_init1(IN_NONBLOCK | IN_CLOEXEC)) {
  if (inotify_.is_open()) return;
  log::warning("cannot watch files ({}): send /reload after saving a patch",
               std::generic_category().message(errno));
}

void FileWatcher::add(std::filesystem::path folder, Interest interest) {
  for (;;) {
    const int number = inotify_add_watch(descriptor(), folder.c_str(), watched_events);
    if (number >= 0) return interests_[number].push_back(std::move(interest));
    if ((errno != ENOENT && errno != ENOTDIR) || !folder.has_relative_path()) return;
    interest.name = folder.filename();
    folder = folder.parent_path();
  }
}

void FileWatcher::watch(const PathSet& files, const PathSet& folders) {
  const auto before = std::exchange(interests_, {});
  for (const std::filesystem::path& file : files) {
    add(file.parent_path(), {file.filename(), file});
    std::error_code error;
    if (!std::filesystem::is_symlink(file, error)) continue;
    const std::filesystem::path real = std::filesystem::canonical(file, error);
    if (!error) add(real.parent_path(), {real.filename(), file});
  }
  for (const std::filesystem::path& folder : folders) add(folder, {"", folder});
  for (const auto& entry : before) {
    if (!interests_.contains(entry.first)) inotify_rm_watch(descriptor(), entry.first);
  }
}

FileWatcher::PathSet FileWatcher::take_changes() {
  PathSet changed;
  std::array<char, 4096> buffer{};
  const ssize_t size = read(descriptor(), buffer.data(), buffer.size());
  for (std::size_t at = 0; std::cmp_less(at, size);) {
    inotify_event event{};
    std::memcpy(&event, &buffer[at], sizeof event);
    const std::string name = event.len > 0 ? &buffer[at + sizeof event] : "";
    at += sizeof event + event.len;
    // A new file is still being written. Its closing is reported.
    if ((event.mask & (IN_CREATE | IN_ISDIR)) == IN_CREATE) continue;
    for (const auto& [number, interests] : interests_) {
      if (number != event.wd && (event.mask & IN_Q_OVERFLOW) == 0) continue;
      for (const Interest& interest : interests) {
        if (name.empty() || name == interest.name ||
            (interest.name.empty() && !name.starts_with('.'))) {
          changed.insert(interest.reported);
        }
      }
    }
  }
  return changed;
}

}  // namespace racksynth
