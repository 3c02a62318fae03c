// Where patches, modules and MIDI maps are found by name. Nothing is cached, so a new file is seen
// at once, and any thread but the audio thread may use a Library.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "control/files/patch_file.hpp"

namespace racksynth {

inline constexpr std::string_view default_patch_name = "warm-sweep";

/// Holds the factory's patches/ and modules/: $RACKSYNTH_DATA_DIR, PREFIX/share/racksynth, or
/// config/ of the checkout that the program was built in.
std::filesystem::path factory_dir();
/// $XDG_CONFIG_HOME/racksynth or ~/.config/racksynth; empty if there is no home.
std::filesystem::path user_config_dir();
/// $STATE_DIRECTORY under systemd, else $XDG_STATE_HOME/racksynth or ~/.local/state/racksynth.
std::filesystem::path default_state_dir();

/// Whether `name` can be a file's name and nothing more: 1 to 100 bytes of UTF-8 with no slash,
/// backslash or control character, and no dot or space at either end.
bool is_library_name(std::string_view name);

/// In order of precedence: a patch hides one of the same name from a later origin.
enum class PatchOrigin : std::uint8_t { user, saved, factory };

struct PatchEntry {
  std::string name;
  std::filesystem::path file;
  PatchOrigin origin = PatchOrigin::factory;
};

struct PatchListing : PatchEntry {
  std::string title;  ///< The patch's own `name`.
  std::string category;
  std::string description;
  std::string error;  ///< Why the file's top level cannot be read; empty if it can.
};

class Library {
 public:
  /// Each of `rig_folders` (Rig::library) may hold patches/, modules/ and maps/.
  explicit Library(std::filesystem::path state_dir = default_state_dir(), Paths rig_folders = {});

  /// In the order of program numbers: the factory's names alphabetically, then the others, so that
  /// adding a patch never moves a factory one. Reads folders only.
  [[nodiscard]] std::vector<PatchEntry> entries() const;
  /// The same, reading every file.
  [[nodiscard]] std::vector<PatchListing> listing() const;

  /// Ignores letter case, and takes a space for a hyphen. Safe for a name from the network: it is
  /// only compared with the names in the folders.
  [[nodiscard]] std::optional<PatchEntry> find(std::string_view name) const;
  /// The same, but throws an InputError that gives the nearest name.
  [[nodiscard]] PatchEntry require(std::string_view name, const Location& named_at = {}) const;
  /// Reads the patch that `require` finds.
  [[nodiscard]] LoadedPatch load(std::string_view name) const;

  /// For the command line and rigs, never for the network: a file if `patch` has a slash or ends
  /// in ".toml", else a name. A file is relative to `named_at`, or to the working folder.
  [[nodiscard]] LoadedPatch load_name_or_file(const std::string& patch,
                                              const Location& named_at = {}) const;

  /// Stores `text`, from patch_text(), among the saved patches and returns the file. It may hide a
  /// factory patch and replace an earlier save. Throws InputError for a bad name or that of a
  /// user's own file, and std::system_error if the disk refuses.
  [[nodiscard]] std::filesystem::path save(std::string_view name, std::string_view text) const;

  // In order of precedence. They need not exist.
  [[nodiscard]] Paths patch_folders() const;
  [[nodiscard]] Paths module_folders() const;
  /// The first is where learned maps are written: maps/ in the state folder.
  [[nodiscard]] Paths map_folders() const;

 private:
  [[nodiscard]] Paths user_folders(std::string_view kind) const;

  std::filesystem::path state_dir_;
  Paths roots_;  ///< The rig's folders, then the user's.
  std::filesystem::path factory_;
};

/// Library::find, among what Library::entries gave.
std::optional<PatchEntry> find_patch(const std::vector<PatchEntry>& entries, std::string_view name);

/// The *.toml files in `folder`, sorted, less hidden ones. Empty if it cannot be read.
Paths toml_files_in(const std::filesystem::path& folder);

/// A plain patch that is compiled into the program, for when no file can be played.
LoadedPatch built_in_patch();

}  // namespace racksynth
