// Where tests find and put files.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace racksynth::test {

std::filesystem::path source_dir();
/// The built `racksynth`.
std::filesystem::path program_path();

/// A set of public test files under ../shared/data. If it is absent, says that the check is
/// skipped.
std::optional<std::filesystem::path> shared_data(std::string_view set);

/// A new empty folder, removed with this object.
class ScratchDir {
 public:
  ScratchDir();
  ScratchDir(const ScratchDir&) = delete;
  ScratchDir& operator=(const ScratchDir&) = delete;
  ~ScratchDir();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Creates the file, and the folders above it.
  std::filesystem::path write(const std::string& name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

std::string contents_of(const std::filesystem::path& file);

}  // namespace racksynth::test
