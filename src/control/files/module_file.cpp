#include "control/files/module_file.hpp"

#include <algorithm>

#include "control/files/library.hpp"
#include "control/files/module_parts.hpp"
#include "control/files/toml.hpp"
#include "engine/graph/composite.hpp"
#include "engine/instruction_set.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

std::string type_defined_by(const std::filesystem::path& file) {
  return lower_case(file.stem().string());
}

[[noreturn]] void refuse_built_in_name(const std::filesystem::path& file, const Location& where) {
  throw InputError(where, file.string() + " has the name of the built-in type " +
                              in_quotes(type_defined_by(file)) + "; give the file another name");
}

}  // namespace

ModuleFiles::ModuleFiles(std::vector<std::filesystem::path> folders)
    : folders_(std::move(folders)) {}

std::shared_ptr<const ModuleType> ModuleFiles::resolve(std::string_view type,
                                                       const Location& where) {
  const std::string name = lower_case(type);
  const bool built_in = default_instruction_set().find(name) != nullptr;
  for (const std::filesystem::path& folder : folders_) {
    const FilesByType& files = files_in(folder);
    if (const auto found = files.find(name); found != files.end()) {
      watch(found->second);
      if (built_in) refuse_built_in_name(found->second, where);
      return load(found->second, where);
    }
    if (!built_in && is_library_name(name)) watch(folder / (name + ".toml"));
  }
  if (built_in) return nullptr;

  std::vector<std::string> known;
  for (const ModuleType& each : default_instruction_set().modules) {
    known.push_back(each.descriptor.type);
  }
  for (const auto& entry : list()) known.push_back(entry.first);
  throw InputError(where, unknown_name("module type", type, known));
}

std::shared_ptr<const ModuleType> ModuleFiles::read(const std::filesystem::path& file) {
  if (default_instruction_set().find(type_defined_by(file)) != nullptr) {
    refuse_built_in_name(file.filename(), {file});
  }
  std::vector<std::filesystem::path> folders = folders_;
  folders.insert(folders.begin(), file.has_parent_path() ? file.parent_path() : ".");
  return ModuleFiles(std::move(folders)).load(file, {file});
}

std::map<std::string, std::filesystem::path> ModuleFiles::list() const {
  FilesByType all;
  for (const std::filesystem::path& folder : folders_) {
    all.insert(files_in(folder).begin(), files_in(folder).end());
  }
  return all;
}

const ModuleFiles::FilesByType& ModuleFiles::files_in(const std::filesystem::path& folder) const {
  const auto [listing, is_new] = listings_.try_emplace(folder);
  if (is_new) {
    for (const std::filesystem::path& file : toml_files_in(folder)) {
      listing->second.emplace(type_defined_by(file), file);
    }
  }
  return listing->second;
}

void ModuleFiles::watch(const std::filesystem::path& file) {
  if (std::find(watched_.begin(), watched_.end(), file) == watched_.end()) watched_.push_back(file);
}

void ModuleFiles::watch_sounds(const std::vector<Setting>& settings) {
  for (const Setting& setting : settings) {
    if (names_a_file(setting)) watch(path_named_by(setting.value));
    for (const Value& item : as_list(setting.value)) watch_sounds(item.fields);
  }
}

std::shared_ptr<const ModuleType> ModuleFiles::load(const std::filesystem::path& file,
                                                    const Location& where) {
  const std::string type = type_defined_by(file);
  if (const auto known = loaded_.find(type); known != loaded_.end()) return known->second;
  if (auto link = std::find(open_.begin(), open_.end(), type); link != open_.end()) {
    std::string circle;
    for (; link != open_.end(); ++link) circle += in_quotes(*link) + " uses ";
    throw InputError(where, "a module cannot include itself: " + circle + in_quotes(type));
  }

  const std::string text = read_text(file);
  const Value root = parse_toml(text, file);
  check_format(root);
  if (find_field(root, "module") == nullptr || find_field(root, "code") != nullptr) {
    return loaded_[type] = std::make_shared<ModuleType>(read_formula_module(root, text, type));
  }

  check_count(open_.size() + 1, max_composite_depth, "levels of composite modules", where);
  open_.push_back(type);
  try {
    loaded_[type] =
        std::make_shared<ModuleType>(read_composite_module(root, type, [this](ModuleSpec& inner) {
          inner.user_type = resolve(inner.type, inner.type_where);
          watch_sounds(inner.settings);
        }));
  } catch (const InputError&) {
    open_.pop_back();  // A listing goes on to the next type.
    throw;
  }
  open_.pop_back();
  return loaded_[type];
}

bool is_module_document(const Value& root) {
  const auto keys = {"code", "module", "params", "inputs", "outputs", "state", "delays"};
  return std::any_of(keys.begin(), keys.end(),
                     [&](const char* key) { return find_field(root, key) != nullptr; });
}

}  // namespace racksynth
