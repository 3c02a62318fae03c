#include "io/live/memory.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <functional>
#include <sstream>
#include <string>
#include <vector>

#include "io/log.hpp"

namespace racksynth {
namespace {

struct MappedFile {
  void* start = nullptr;
  std::size_t bytes = 0;
  bool shared = false;
  std::string path;
};

std::vector<MappedFile> mapped_files() {
  std::vector<MappedFile> files;
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    const std::size_t path = line.find('/');
    std::istringstream fields(line);
    void* start = nullptr;
    void* end = nullptr;
    char dash = 0;
    std::string access;
    if (path == std::string::npos || !(fields >> start >> dash >> end >> access)) continue;
    if (!access.starts_with('r')) continue;
    const auto bytes = static_cast<char*>(end) - static_cast<char*>(start);
    files.push_back(
        {start, static_cast<std::size_t>(bytes), access.ends_with('s'), line.substr(path)});
  }
  return files;
}

/// The code that the callback runs, which would otherwise be read from the SD card at the first
/// note that needs it.
void load_audio_code() {
  std::error_code ignored;
  const std::string program = std::filesystem::read_symlink("/proc/self/exe", ignored);
  for (const MappedFile& file : mapped_files()) {
    const std::string name = std::filesystem::path(file.path).filename();
    if (file.path == program || name.starts_with("libm.") || name.starts_with("libc.") ||
        name.starts_with("libjack.")) {
      mlock(file.start, file.bytes);
    }
  }
}

}  // namespace

std::optional<std::uint64_t> lockable_bytes() {
  rlimit limit{};
  getrlimit(RLIMIT_MEMLOCK, &limit);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_MEMLOCK, &limit);
  if (limit.rlim_cur == RLIM_INFINITY) return std::nullopt;

  // A privilege lifts the limit. Locking addresses that hold nothing shows whether we have it.
  const std::size_t bytes = limit.rlim_cur + 1;
  void* trial = mmap(nullptr, bytes, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (trial == MAP_FAILED) return limit.rlim_cur;
  const bool lifted = mlock2(trial, bytes, MLOCK_ONFAULT) == 0;
  munmap(trial, bytes);
  return lifted ? std::nullopt : std::optional<std::uint64_t>(limit.rlim_cur);
}

bool lock_memory() {
  // Locked pages are never given back by themselves. Few arenas, and large blocks always in
  // mappings of their own, let a retired patch's memory really go.
  mallopt(M_ARENA_MAX, 2);
  mallopt(M_MMAP_THRESHOLD, 128 * 1024);

  // Under MCL_FUTURE an allocation that would pass the limit fails, which is worse than a page
  // fault. Without MCL_ONFAULT every thread's 8 MiB of stack would become resident.
  const bool locked = lockable_bytes().value_or(enough_lockable_bytes) >= enough_lockable_bytes &&
                      mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0;
  if (!locked) {
    log::warning(
        "memory is not locked, so the sound may drop out when the host runs short of it; "
        "`racksynth doctor` says what to change");
  }
  load_audio_code();
  return locked;
}

[[gnu::noinline]] void prefault_stack() {
  std::array<volatile char, std::size_t{128} * 1024> stack;
  for (std::size_t i = 0; i < stack.size(); i += 4096) stack[i] = 0;
}

bool maps_deleted_file(std::string_view path_prefix) {
  const std::vector<MappedFile> files = mapped_files();
  return std::any_of(files.begin(), files.end(), [&](const MappedFile& file) {
    return file.path.starts_with(path_prefix) && file.path.ends_with(" (deleted)");
  });
}

void release_shared_pages(std::string_view path_prefix, const char* from) {
  constexpr std::size_t large_bytes = std::size_t{1} << 20U;
  const std::ptrdiff_t page_bytes = sysconf(_SC_PAGESIZE);
  for (const MappedFile& file : mapped_files()) {
    if (!file.shared || file.bytes < large_bytes || !file.path.starts_with(path_prefix)) continue;
    char* start = static_cast<char*>(file.start);
    const char* end = start + file.bytes;
    if (from == nullptr) {
      munlock(start, file.bytes);
    } else if (std::less<>()(start, from) && std::less<>()(from, end)) {
      start += (from - start + page_bytes - 1) / page_bytes * page_bytes;
    } else {
      continue;
    }
    madvise(start, static_cast<std::size_t>(end - start), MADV_DONTNEED);
  }
}

}  // namespace racksynth
