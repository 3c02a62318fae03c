// Reading users' files, and writing files so that a power cut leaves the old or the new one.
// Any thread but the audio thread.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace racksynth {

inline constexpr std::size_t max_text_bytes = std::size_t{1} << 20U;

/// The bytes of a regular file. Throws an InputError at once for a file that is larger than
/// `max_bytes`, and for a folder, pipe or device.
std::string read_file(const std::filesystem::path& file, std::size_t max_bytes);

/// Valid UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16 or UTF-32 (with or
/// without a mark) or, failing those, Windows-1252. A damaged character becomes U+FFFD.
std::string decode_text(std::string_view bytes);

/// decode_text of read_file.
std::string read_text(const std::filesystem::path& file, std::size_t max_bytes = max_text_bytes);

bool is_utf8(std::string_view text);

/// `text` on one line and safe for a terminal: each control character becomes a space.
std::string printable(std::string_view text);

/// Creates or replaces `file`, and the folders above it, and returns once it is on the disk.
/// Throws std::system_error, which names the file; what was there is then unchanged.
void write_file(const std::filesystem::path& file, std::string_view bytes);

/// The same, but returns false and changes nothing if `file` exists.
[[nodiscard]] bool write_new_file(const std::filesystem::path& file, std::string_view bytes);

/// Removes the temporary files that killed writers left in `folder`.
void remove_unfinished_writes(const std::filesystem::path& folder);

}  // namespace racksynth
