#include "io/live/memory.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <array>
#include <cstddef>
#include <filesystem>
#include <fstream>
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

/// Under MCL_FUTURE, an allocation that would pass the limit fails. That must never happen on
/// stage, so this tries one now: it succeeds if there is no limit, or a privilege lifts it.
bool can_lock_without_limit(const rlimit& limit) {
  constexpr rlim_t plenty = rlim_t{8} << 30U;
  if (limit.rlim_cur >= plenty) return true;
  const std::size_t bytes = limit.rlim_cur + 1;
  void* trial = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return trial != MAP_FAILED && munmap(trial, bytes) == 0;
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

bool lock_memory() {
  // Locked pages are never given back by themselves. Few arenas, and large blocks always in
  // mappings of their own, let a retired patch's memory really go.
  mallopt(M_ARENA_MAX, 2);
  mallopt(M_MMAP_THRESHOLD, 128 * 1024);

  rlimit limit{};
  getrlimit(RLIMIT_MEMLOCK, &limit);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_MEMLOCK, &limit);

  // Without MCL_ONFAULT every thread's 8 MiB of stack would become resident.
  const bool locked =
      mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0 && can_lock_without_limit(limit);
  if (!locked) {
    munlockall();
    log::warning(
        "memory is not locked (the limit is {} KiB), so a host that is short of it may "
        "drop out; `racksynth doctor` says what to change",
        limit.rlim_cur / 1024);
  }
  load_audio_code();
  return locked;
}

[[gnu::noinline]] void prefault_stack() {
  std::array<volatile char, std::size_t{128} * 1024> stack;
  for (std::size_t i = 0; i < stack.size(); i += 4096) stack[i] = 0;
}

void release_shared_pages(std::string_view path_prefix) {
  constexpr std::size_t large_bytes = std::size_t{1} << 20U;
  for (const MappedFile& file : mapped_files()) {
    if (!file.shared || file.bytes < large_bytes || !file.path.starts_with(path_prefix)) continue;
    // On a shared mapping this only forgets the page tables; the contents stay.
    munlock(file.start, file.bytes);
    madvise(file.start, file.bytes, MADV_DONTNEED);
    madvise(file.start, file.bytes, MADV_RANDOM);
    mlock2(file.start, file.bytes, MLOCK_ONFAULT);
  }
}

}  // namespace racksynth
