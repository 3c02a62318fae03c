#include "support/paths.hpp"

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>

namespace racksynth::test {

std::filesystem::path source_dir() { return SOURCE_DIR; }

std::filesystem::path program_path() { return BINARY_DIR "/racksynth"; }

std::optional<std::filesystem::path> shared_data(std::string_view set) {
  const auto folder = source_dir().parent_path() / "shared" / "data" / set;
  if (std::filesystem::is_directory(folder)) return folder;
  std::printf("skipped: a check that needs %s\n", folder.c_str());
  return std::nullopt;
}

ScratchDir::ScratchDir() {
  std::string name = std::filesystem::temp_directory_path() / "racksynth-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot create " + name);
  path_ = name;
}

ScratchDir::~ScratchDir() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path ScratchDir::write(const std::string& name, std::string_view bytes) const {
  auto file = path_ / name;
  std::filesystem::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary) << bytes;
  return file;
}

std::string contents_of(const std::filesystem::path& file) {
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  return bytes.str();
}

}  // namespace racksynth::test
