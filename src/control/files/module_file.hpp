// Module types that users write: a TOML file of formulas, or of other modules wired together.
// The file's name is the type. Reads files, so never use it on the audio thread.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/graph/module.hpp"
#include "engine/graph/patch_spec.hpp"

namespace racksynth {

/// The module files within reach of one patch. Each is read once, so make a new ModuleFiles for
/// every load. Names ignore letter case. Faults are thrown as InputError.
class ModuleFiles {
 public:
  /// `folders` are searched in order: `modules/` beside the patch, the user's, the factory's.
  /// They need not exist.
  explicit ModuleFiles(std::vector<std::filesystem::path> folders);

  /// What ModuleSpec::user_type should be for `type`, which was written at `where`: null for a
  /// built-in type. Refuses an unknown name, giving the nearest, and a file that has the name of a
  /// built-in type.
  std::shared_ptr<const ModuleType> resolve(std::string_view type, const Location& where);

  /// One file, wherever it is. The types that it uses are looked for beside it first.
  std::shared_ptr<const ModuleType> read(const std::filesystem::path& file);

  /// The file of every type, by name in lower case. None is read.
  [[nodiscard]] std::map<std::string, std::filesystem::path> list() const;

  /// The files whose saving would change the result so far, even if that was an error: those that
  /// were read, and those that were looked for first and do not exist yet.
  [[nodiscard]] const std::vector<std::filesystem::path>& files_to_watch() const {
    return watched_;
  }

 private:
  using FilesByType = std::map<std::string, std::filesystem::path>;

  const FilesByType& files_in(const std::filesystem::path& folder) const;
  void watch(const std::filesystem::path& file);
  void watch_sounds(const std::vector<Setting>& settings);
  std::shared_ptr<const ModuleType> load(const std::filesystem::path& file, const Location& where);

  std::vector<std::filesystem::path> folders_;
  mutable std::map<std::filesystem::path, FilesByType> listings_;
  std::vector<std::filesystem::path> watched_;
  std::vector<std::string> open_;  ///< The composites being read, outermost first.
  std::map<std::string, std::shared_ptr<const ModuleType>> loaded_;
};

/// Whether a TOML document defines a module, and not a patch or a rig.
bool is_module_document(const Value& root);

}  // namespace racksynth
