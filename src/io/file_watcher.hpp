// Tells when files are saved, through inotify. For one thread.
//
// It watches folders rather than files, since many editors save by renaming a new file over the
// old one, and since a file that is wanted may not exist yet, nor its folder.
#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "io/file_descriptor.hpp"

namespace racksynth {

class FileWatcher {
 public:
  using PathSet = std::set<std::filesystem::path>;

  /// If the kernel has no watcher to spare, it warns and reports nothing.
  FileWatcher();

  /// Replaces what is watched. One of `folders` changes when any file directly in it does. Call it
  /// again after a change, which may have been the making of a folder on the way to a file.
  void watch(const PathSet& files, const PathSet& folders);

  /// Readable when take_changes may have something.
  [[nodiscard]] int descriptor() const { return inotify_.number(); }
  /// Those of the watched paths that have been written, replaced or removed. Never blocks.
  PathSet take_changes();

 private:
  struct Interest {
    std::string name;  ///< In the watched folder; empty for any.
    std::filesystem::path reported;
  };

  void add(std::filesystem::path folder, Interest interest);

  FileDescriptor inotify_;
  std::map<int, std::vector<Interest>> interests_;  ///< By inotify's watch number.
};

}  // namespace racksynth
