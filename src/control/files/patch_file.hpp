// Patch files. Only their shape and top level are checked here: compile() knows the modules.
// Any thread but the audio thread. Every function throws InputError.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "control/files/table_reader.hpp"
#include "engine/graph/patch_spec.hpp"

namespace racksynth {

using Paths = std::vector<std::filesystem::path>;

struct LoadedPatch {
  std::string name;            ///< In the library: the file's name less ".toml".
  std::filesystem::path file;  ///< Absolute. Empty for the built-in patch.
  PatchSpec spec;
  /// `file`, and the module and sound files that it uses: a change to any calls for a reload.
  Paths dependencies;
  /// The folders that its module files came from, in the order searched.
  Paths module_folders;
};

/// Types that are not built in are looked for in the folders that the patch names, in modules/
/// beside it, and then in `module_folders`.
LoadedPatch read_patch(const std::filesystem::path& file, const Paths& module_folders = {});

/// The same for UTF-8 text that stands for `file`, which need not exist.
LoadedPatch parse_patch(std::string_view text, const std::filesystem::path& file,
                        const Paths& module_folders = {});

/// The same for a parsed document. The file is `root.where.file`.
LoadedPatch patch_from(const Value& root, const Paths& module_folders = {});

// Pieces that rigs and composite modules share with patches.

/// Changes those of `voices`, `mode`, `glide`, `gain` and the like that `top` has.
void read_playing_values(const TableReader& top, PatchHeader& header);

/// One `[voice.NAME]` table. `user_type` is left null.
ModuleSpec read_module(const Setting& table, Scope scope);

/// A source or a list of them, as `out` takes.
std::vector<SourceName> read_sources(const Value& value, std::string_view what);

/// Reads the `[voice.*]`, `[effect.*]` and `[macro.*]` tables of `root` into `patch`, and finds
/// the files that they use.
void read_graph(const Value& root, const Paths& module_folders, LoadedPatch& patch);

/// Whether `setting`, at any depth in a module's table, names a sound file.
bool names_a_file(const Setting& setting);

/// `file` from the root, with links and ".." in its folder resolved.
std::filesystem::path full_path(const std::filesystem::path& file);

/// The absolute path of a file that the text `name` gives, relative to the file it is written in.
std::filesystem::path path_named_by(const Value& name);

}  // namespace racksynth
