#include "control/files/library.hpp"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>

#include "control/files/patch_writer.hpp"
#include "control/files/table_reader.hpp"
#include "control/files/toml.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t longest_library_name = 100;

fs::path path_in_environment(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr ? value : "";
}

fs::path xdg_folder(const char* variable, const char* under_home) {
  const fs::path given = path_in_environment(variable);
  if (given.is_absolute()) return given / "racksynth";
  const fs::path home = path_in_environment("HOME");
  return home.empty() ? home : home / under_home / "racksynth";
}

/// What two names share if they mean the same patch.
std::string lookup_key(std::string_view name) {
  std::string key = lower_case(name);
  std::replace(key.begin(), key.end(), ' ', '-');
  return key;
}

bool has_toml_extension(const fs::path& file) {
  return same_ignoring_case(file.extension().native(), ".toml");
}

}  // namespace

fs::path factory_dir() {
  const fs::path given = path_in_environment("RACKSYNTH_DATA_DIR");
  if (!given.empty()) return fs::absolute(given);
  // The build folder has share/racksynth too, as a link to config/.
  std::error_code error;
  const fs::path folder = fs::read_symlink("/proc/self/exe", error).parent_path();
  for (const fs::path& prefix : {folder, folder.parent_path()}) {
    fs::path found = fs::canonical(prefix / "share/racksynth", error);
    if (!error) return found;
  }
  return "/usr/share/racksynth";
}

fs::path user_config_dir() { return xdg_folder("XDG_CONFIG_HOME", ".config"); }

fs::path default_state_dir() {
  const std::string of_service = path_in_environment("STATE_DIRECTORY");
  if (!of_service.empty()) return of_service.substr(0, of_service.find(':'));
  const fs::path of_user = xdg_folder("XDG_STATE_HOME", ".local/state");
  return of_user.empty() ? "/var/lib/racksynth" : of_user;
}

bool is_library_name(std::string_view name) {
  const auto is_padding = [](char c) { return c == '.' || c == ' '; };
  return !name.empty() && name.size() <= longest_library_name && printable(name) == name &&
         name.find_first_of("/\\") == std::string_view::npos && !is_padding(name.front()) &&
         !is_padding(name.back());
}

Paths toml_files_in(const fs::path& folder) {
  Paths files;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    std::error_code vanished;
    if (has_toml_extension(entry->path()) && is_library_name(entry->path().stem().native()) &&
        entry->is_regular_file(vanished)) {
      files.push_back(entry->path());
    }
  }
  std::sort(files.begin(), files.end());
  return files;
}

Library::Library(fs::path state_dir, Paths rig_folders)
    : state_dir_(std::move(state_dir)), factory_(factory_dir()) {
  rig_folders.push_back(user_config_dir());
  for (const fs::path& folder : rig_folders) {
    const auto is_same = [&](const fs::path& other) {
      std::error_code missing;
      return fs::equivalent(folder, other, missing);
    };
    if (!folder.empty() && !is_same(factory_) && !is_same(state_dir_) &&
        std::none_of(roots_.begin(), roots_.end(), is_same)) {
      roots_.push_back(folder);
    }
  }
}

Paths Library::user_folders(std::string_view kind) const {
  Paths folders;
  for (const fs::path& root : roots_) folders.push_back(root / kind);
  return folders;
}

Paths Library::patch_folders() const {
  Paths folders = user_folders("patches");
  folders.insert(folders.end(), {state_dir_ / "patches", factory_ / "patches"});
  return folders;
}

Paths Library::module_folders() const {
  Paths folders = user_folders("modules");
  folders.insert(folders.end(), {state_dir_ / "modules", factory_ / "modules"});
  return folders;
}

Paths Library::map_folders() const {
  Paths folders = user_folders("maps");
  folders.insert(folders.begin(), state_dir_ / "maps");
  folders.push_back(factory_ / "maps");
  return folders;
}

std::vector<PatchEntry> Library::entries() const {
  std::map<std::string, PatchEntry> by_key;
  std::set<std::string> factory_keys;
  const auto add = [&](const fs::path& folder, PatchOrigin origin) {
    for (const fs::path& file : toml_files_in(folder)) {
      const std::string key = lookup_key(file.stem().native());
      by_key.emplace(key, PatchEntry{file.stem(), file, origin});
      if (origin == PatchOrigin::factory) factory_keys.insert(key);
    }
  };
  for (const fs::path& folder : user_folders("patches")) add(folder, PatchOrigin::user);
  add(state_dir_ / "patches", PatchOrigin::saved);
  add(factory_ / "patches", PatchOrigin::factory);

  std::vector<PatchEntry> entries;
  for (const bool of_factory : {true, false}) {
    for (const auto& [key, entry] : by_key) {
      if (factory_keys.contains(key) == of_factory) entries.push_back(entry);
    }
  }
  return entries;
}

std::vector<PatchListing> Library::listing() const {
  std::vector<PatchListing> listing;
  for (const PatchEntry& entry : entries()) {
    PatchListing item{entry, entry.name};
    try {
      const Value root = read_toml(entry.file);
      check_format(root);
      const auto read = [&](std::string_view key, std::string& text) {
        if (const Value* value = find_field(root, key)) text = as_text(*value, key);
      };
      read("name", item.title);
      read("category", item.category);
      read("description", item.description);
    } catch (const InputError& error) {
      item.error = error.what();
    }
    listing.push_back(std::move(item));
  }
  return listing;
}

std::optional<PatchEntry> find_patch(const std::vector<PatchEntry>& entries,
                                     std::string_view name) {
  const std::string key = lookup_key(name);
  for (const PatchEntry& entry : entries) {
    if (lookup_key(entry.name) == key) return entry;
  }
  return std::nullopt;
}

std::optional<PatchEntry> Library::find(std::string_view name) const {
  return find_patch(entries(), name);
}

PatchEntry Library::require(std::string_view name, const Location& named_at) const {
  if (auto entry = find(name)) return *std::move(entry);
  std::vector<std::string> names;
  for (const PatchEntry& entry : entries()) names.push_back(entry.name);
  throw InputError(named_at,
                   unknown_name("patch", name, names) +
                       (names.empty() ? "; " + factory_.string() + " has no patches" : ""));
}

LoadedPatch Library::load(std::string_view name) const {
  return read_patch(require(name).file, module_folders());
}

LoadedPatch Library::load_name_or_file(const std::string& patch, const Location& named_at) const {
  const fs::path file = fs::path(named_at.file).parent_path() / patch;
  std::error_code unreadable;
  const bool exists = fs::is_regular_file(file, unreadable);
  const bool is_path = patch.find('/') != std::string::npos || has_toml_extension(patch);
  if (!is_path && (!exists || find(patch))) {
    return read_patch(require(patch, named_at).file, module_folders());
  }
  if (!exists && !named_at.file.empty()) {
    throw InputError(named_at, "there is no patch file " + in_quotes(patch));
  }
  return read_patch(file, module_folders());
}

fs::path Library::save(std::string_view name, std::string_view text) const {
  if (!is_library_name(name)) {
    throw InputError({}, in_quotes(name) + " cannot name a patch: use 1 to 100 bytes, with no " +
                             "slash, and no dot or space at either end");
  }
  const std::optional<PatchEntry> existing = find(name);
  if (existing && existing->origin == PatchOrigin::saved && written_by_racksynth(existing->file)) {
    write_file(existing->file, text);
    return existing->file;
  }
  if (!existing || existing->origin == PatchOrigin::factory) {
    fs::path file =
        state_dir_ / "patches" / ((existing ? existing->name : std::string(name)) + ".toml");
    if (write_new_file(file, text)) return file;
  }
  throw InputError({}, in_quotes(name) + " is a file of your own; save under another name");
}

LoadedPatch built_in_patch() {
  constexpr std::string_view text = R"(
    osc = { type = "vco", wave = "triangle" }
    amp = { type = "adsr", in = "osc", attack = 0.005, decay = 0.4, sustain = 0.6, release = 0.2 }
  )";
  // Not through patch_from, which would let a stray module file nearby break it.
  const Value root = parse_toml(text, "built-in");
  LoadedPatch patch{.name = "built-in"};
  patch.spec.where = root.where;
  patch.spec.header = {.name = "Built-in",
                       .description = "Played because no patch file could be.",
                       .category = "keys",
                       .gain = 0.2F};
  patch.spec.voice_out = {{"amp", root.where}};
  for (const Setting& table : root.fields)
    patch.spec.modules.push_back(read_module(table, Scope::voice));
  return patch;
}

}  // namespace racksynth
