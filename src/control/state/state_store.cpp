#include "control/state/state_store.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <cerrno>
#include <system_error>

#include "control/files/toml.hpp"
#include "io/log.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

namespace fs = std::filesystem;

/// The rig's name, and a hash (FNV-1a) of its path, since rigs in two folders may share a name.
std::string rig_folder_name(const fs::path& rig_file) {
  std::uint32_t hash = 2166136261U;
  for (const char c : rig_file.native()) hash = (hash ^ static_cast<unsigned char>(c)) * 16777619U;
  return fmt::format("{}-{:08x}", rig_file.stem().native().substr(0, 200), hash);
}

bool file_holds(const fs::path& file, const std::string& text) {
  try {
    return read_file(file, text.size()) == text;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

StateStore::StateStore(fs::path state_dir, const fs::path& rig_file)
    : state_dir_(std::move(state_dir)),
      folder_(rig_file.empty() ? state_dir_ : state_dir_ / "rigs" / rig_folder_name(rig_file)) {}

fs::path StateStore::last_good_rig() const { return folder_ / "last-good" / "rig.toml"; }

fs::path StateStore::last_good_patch(int part) const {
  return folder_ / "last-good" / ("part-" + std::to_string(part + 1) + ".toml");
}

SavedState StateStore::load() {
  std::error_code unknown;
  if (!fs::exists(state_file(), unknown)) return {};
  try {
    return saved_state_from(read_toml(state_file()));
  } catch (const InputError& error) {
    log::error("starting without the saved state: {}", error.what());
    state_unreadable_ = true;
    return {};
  }
}

void StateStore::keep_unreadable_state() {
  fs::path kept;
  for (int number = 1; kept.empty() || fs::exists(kept); ++number) {
    kept = state_file() += ".kept-" + std::to_string(number);
  }
  if (fs::exists(state_file())) fs::rename(state_file(), kept);
  state_unreadable_ = false;
  log::warning("the state that could not be read is kept as {}", kept.native());
}

void StateStore::claim() {
  if (lock_.is_open()) return;
  fs::create_directories(state_dir_);
  // The lock is on the folder itself, so it needs no room, and it ends with the process.
  FileDescriptor folder(open(state_dir_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!folder.is_open()) throw std::system_error(errno, std::generic_category(), state_dir_);
  if (flock(folder.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw std::runtime_error("another racksynth uses " + state_dir_.native() +
                             "; give this one its own --state-dir");
  }
  lock_ = std::move(folder);
  for (const fs::path& each :
       {folder_, last_good_rig().parent_path(), state_dir_ / "patches", state_dir_ / "maps"}) {
    remove_unfinished_writes(each);
  }
}

void StateStore::write(const fs::path& file, const std::string& text) {
  claim();
  if (text.size() > max_text_bytes) {
    throw std::runtime_error(file.native() + " would be too large to read back");
  }
  if (file == state_file() && state_unreadable_) keep_unreadable_state();
  if (!file_holds(file, text)) write_file(file, text);
}

}  // namespace racksynth
