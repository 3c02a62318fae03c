// The half of text.hpp that touches the disk.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <system_error>

#include "engine/input_error.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view unfinished_prefix = ".racksynth-unfinished-";

class OpenFile {
 public:
  OpenFile(const fs::path& file, int flags)
      : number_(open(file.c_str(), flags | O_CLOEXEC, 0666)) {}
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() {
    if (number_ >= 0) close(number_);
  }

  [[nodiscard]] int number() const { return number_; }

 private:
  int number_;
};

std::string byte_count_text(std::size_t bytes) {
  constexpr std::size_t mebibyte = std::size_t{1} << 20U;
  return bytes % mebibyte == 0 ? std::to_string(bytes / mebibyte) + " MiB"
                               : std::to_string(bytes) + " bytes";
}

[[noreturn]] void fail_to_write(const fs::path& file, int error) {
  throw std::system_error(error, std::generic_category(), "cannot write " + file.string());
}

/// Makes the folder's entries durable. Some file systems cannot, which is no reason to fail.
void sync_folder(const fs::path& folder) {
  const OpenFile opened(folder, O_RDONLY | O_DIRECTORY);
  if (opened.number() >= 0) fsync(opened.number());
}

void make_folder_for(const fs::path& file) {
  fs::path folder;
  for (const fs::path& step : file.parent_path()) {
    folder /= step;
    if (access(folder.c_str(), F_OK) == 0) continue;
    if (mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) fail_to_write(file, errno);
    sync_folder(folder.parent_path());
  }
}

/// A complete, synced copy of the new contents beside `file`, under a name that nothing reads.
class StagedFile {
 public:
  StagedFile(const fs::path& file, std::string_view bytes) : path_(unique_beside(file)) {
    make_folder_for(file);
    const OpenFile opened(path_, O_WRONLY | O_CREAT | O_EXCL);
    if (opened.number() < 0) fail_to_write(file, errno);
    if (!fill(opened.number(), bytes)) {
      const int error = errno;
      unlink(path_.c_str());
      fail_to_write(file, error);
    }
  }
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile() { unlink(path_.c_str()); }

  [[nodiscard]] const char* name() const { return path_.c_str(); }

 private:
  static fs::path unique_beside(const fs::path& file) {
    static std::atomic<unsigned> count{0};
    // Process numbers repeat from boot to boot, and a killed writer's file may still be there.
    const auto time = std::chrono::steady_clock::now().time_since_epoch().count();
    return file.parent_path() / (std::string(unfinished_prefix) + std::to_string(getpid()) + '-' +
                                 std::to_string(time) + '-' + std::to_string(count++));
  }

  static bool fill(int descriptor, std::string_view bytes) {
    while (!bytes.empty()) {
      const ssize_t written = write(descriptor, bytes.data(), bytes.size());
      if (written < 0 && errno != EINTR) return false;
      if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
    }
    return fsync(descriptor) == 0;
  }

  fs::path path_;
};

}  // namespace

std::string read_file(const fs::path& file, std::size_t max_bytes) {
  const auto refusal = [&](const std::string& reason) {
    return InputError({file.string()}, reason);
  };
  const auto system_refusal = [&] {
    return refusal("cannot read it: " + std::generic_category().message(errno));
  };
  const auto too_large = [&] {
    return refusal("the file is larger than the limit of " + byte_count_text(max_bytes));
  };

  // Merely opening a device can have effects, so look first.
  struct stat status {};
  if (stat(file.c_str(), &status) != 0) throw system_refusal();
  if (S_ISDIR(status.st_mode)) throw refusal("it is a folder, not a file");
  if (!S_ISREG(status.st_mode)) throw refusal("it is a pipe or a device, not a regular file");
  if (static_cast<std::size_t>(status.st_size) > max_bytes) throw too_large();

  const OpenFile opened(file, O_RDONLY | O_NONBLOCK | O_NOCTTY);
  if (opened.number() < 0) throw system_refusal();
  std::string bytes;
  bytes.reserve(static_cast<std::size_t>(status.st_size));
  std::array<char, 16384> piece{};
  while (const ssize_t count = read(opened.number(), piece.data(), piece.size())) {
    if (count < 0 && errno != EINTR) throw system_refusal();
    if (count > 0) bytes.append(piece.data(), static_cast<std::size_t>(count));
    if (bytes.size() > max_bytes) throw too_large();
  }
  return bytes;
}

void write_file(const fs::path& file, std::string_view bytes) {
  const fs::path target = fs::absolute(file);
  const StagedFile staged(target, bytes);
  if (std::rename(staged.name(), target.c_str()) != 0) fail_to_write(file, errno);
  sync_folder(target.parent_path());
}

bool write_new_file(const fs::path& file, std::string_view bytes) {
  const fs::path target = fs::absolute(file);
  const StagedFile staged(target, bytes);
  int result = renameat2(AT_FDCWD, staged.name(), AT_FDCWD, target.c_str(), RENAME_NOREPLACE);
  // Network file systems lack that flag, but have links, which never replace either.
  if (result != 0 && errno == EINVAL) result = link(staged.name(), target.c_str());
  if (result != 0 && errno == EEXIST) return false;
  if (result != 0) fail_to_write(file, errno);
  sync_folder(target.parent_path());
  return true;
}

void remove_unfinished_writes(const fs::path& folder) {
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (entry->path().filename().native().starts_with(unfinished_prefix)) {
      unlink(entry->path().c_str());
    }
  }
}

}  // namespace racksynth
