// Keeps page faults off the audio thread without making the daemon large.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace racksynth {

/// The limit counts addresses, used or not, and must hold every patch that could be loaded.
inline constexpr std::uint64_t enough_lockable_bytes = std::uint64_t{4} << 30U;

/// Raises the limit on locked memory as far as it goes, and returns it. Nothing for no limit.
std::optional<std::uint64_t> lockable_bytes();

/// Call it once, before any thread starts. From then on a page stays in memory once it has been
/// touched, and the program's own code is there already. If the limit on locked memory is too low
/// for that, it warns and returns false.
bool lock_memory();

/// Touches as much of the calling thread's stack as the audio callback could need.
void prefault_stack();

/// Whether a file whose path begins with `path_prefix` is mapped, though it has been deleted.
bool maps_deleted_file(std::string_view path_prefix);

/// Drops large shared files whose path begins with `path_prefix` from this process's resident set:
/// whole, or only what follows `from` in the file that holds it. Their contents stay, and a page
/// that is touched again costs a minor fault.
void release_shared_pages(std::string_view path_prefix, const char* from = nullptr);

}  // namespace racksynth
