#include "control/files/patch_file.hpp"

#include <algorithm>
#include <functional>

#include "control/files/module_file.hpp"
#include "control/files/table_reader.hpp"
#include "control/files/toml.hpp"
#include "engine/instruction_set.hpp"
#include "engine/target.hpp"

namespace racksynth {
namespace {

namespace fs = std::filesystem;

constexpr double largest_amount = 1e9;

using KeyPath = std::vector<const Setting*>;

/// Visits every value under `table` that is not a table itself, with the keys that lead to it.
void for_each_leaf(const Value& table, KeyPath& path,
                   const std::function<void(const KeyPath&)>& visit) {
  for (const Setting& field : table.fields) {
    path.push_back(&field);
    if (field.value.kind == Value::Kind::table) {
      for_each_leaf(field.value, path, visit);
    } else {
      visit(path);
    }
    path.pop_back();
  }
}

std::string dotted_name(std::span<const Setting* const> keys) {
  std::string name = keys.front()->key;
  for (const Setting* key : keys.subspan(1)) name += '.' + key->key;
  return name;
}

/// TOML reads `mod.b.m = { lfo = 1 }` and `mod.b = { m.lfo = 1 }` alike, so only the module's type
/// can tell how many of the keys name the parameter.
std::size_t keys_naming_parameter(const KeyPath& path, const std::string& type) {
  if (path.size() < 3) return 1;
  const std::string first = lower_case(path[0]->key);
  if (path[1]->key.find_first_not_of("0123456789") == std::string::npos) return 2;
  const ModuleType* built_in = default_instruction_set().find(type);
  if (built_in == nullptr) return 1;
  const auto& params = built_in->descriptor.params;
  const auto in_group = [&](const ParamSpec& param) { return param.name.starts_with(first + '.'); };
  return std::any_of(params.begin(), params.end(), in_group) ? 2 : 1;
}

void read_modulations(const Value& mod, ModuleSpec& module) {
  as_table(mod, "mod");
  KeyPath start;
  for_each_leaf(mod, start, [&](const KeyPath& path) {
    const Value& amount = path.back()->value;
    if (path.size() < 2) {
      throw InputError(amount.where, "the modulation of " + in_quotes(path[0]->key) +
                                         " must be a table such as { source = 0.5 }");
    }
    const std::size_t split = keys_naming_parameter(path, module.type);
    const std::string source = dotted_name(std::span(path).subspan(split));
    module.modulations.push_back(
        {.param = dotted_name(std::span(path).first(split)),
         .where = path[split - 1]->where,
         .source = {source, path[split]->where},
         .amount = as_number(amount, source, -largest_amount, largest_amount)});
  });
}

MacroSpec read_macro(const Setting& table) {
  MacroSpec macro;
  macro.number = table.key.size() == 1 ? table.key[0] - '0' : 0;
  if (macro.number < 1 || macro.number > macro_count) {
    throw InputError(table.where, "macros are numbered from 1 to " + std::to_string(macro_count) +
                                      ", not " + in_quotes(table.key));
  }
  const TableReader reader(table.value, {"name", "targets", "value"});
  macro.name = reader.text("name").value_or("");
  macro.value = reader.number("value", 0, 1);
  if (reader.fields("targets").empty()) return macro;
  KeyPath start;
  for_each_leaf(reader.require("targets"), start, [&](const KeyPath& path) {
    const Value& range = path.back()->value;
    const std::string name = dotted_name(path);
    if (range.items.size() != 2) {
      throw InputError(range.where, "the target " + in_quotes(name) +
                                        " needs its values at 0 and at 1, such as [200, 6000]");
    }
    macro.targets.push_back({name, path.back()->where,
                             as_number(range.items[0], name, -largest_amount, largest_amount),
                             as_number(range.items[1], name, -largest_amount, largest_amount)});
  });
  return macro;
}

PatchHeader read_header(const TableReader& top, const std::string& file_name) {
  PatchHeader header;
  header.name = top.text("name").value_or(file_name);
  header.description = top.text("description").value_or("");
  header.category = top.text("category").value_or("");
  read_playing_values(top, header);
  return header;
}

void add_once(Paths& paths, const fs::path& path) {
  if (std::find(paths.begin(), paths.end(), path) == paths.end()) paths.push_back(path);
}

void add_sound_files(const std::vector<Setting>& settings, Paths& files) {
  for (const Setting& setting : settings) {
    if (names_a_file(setting)) add_once(files, path_named_by(setting.value));
    for (const Value& item : as_list(setting.value)) add_sound_files(item.fields, files);
  }
}

void resolve_types(const Paths& folders, LoadedPatch& patch) {
  ModuleFiles files(folders);
  for (ModuleSpec& module : patch.spec.modules) {
    module.user_type = files.resolve(module.type, module.type_where);
  }
  Paths used_folders;
  for (const fs::path& file : files.files_to_watch()) {
    add_once(patch.dependencies, full_path(file));
    std::error_code unreadable;
    if (fs::exists(file, unreadable)) add_once(used_folders, full_path(file).parent_path());
  }
  for (const fs::path& folder : folders) {
    const fs::path full = full_path(folder / "any").parent_path();
    if (std::count(used_folders.begin(), used_folders.end(), full) > 0) {
      add_once(patch.module_folders, full);
    }
  }
}

}  // namespace

LoadedPatch read_patch(const fs::path& file, const Paths& module_folders) {
  return patch_from(read_toml(file), module_folders);
}

LoadedPatch parse_patch(std::string_view text, const fs::path& file, const Paths& module_folders) {
  return patch_from(parse_toml(text, file), module_folders);
}

LoadedPatch patch_from(const Value& root, const Paths& module_folders) {
  check_format(root);
  const TableReader top(root, {"format", "name", "description", "category", "voices", "voice_out",
                               "out", "mode", "glide", "glide_mode", "bend_range", "gain", "tail",
                               "module_folders", "voice", "effect", "macro"});
  const fs::path file = root.where.file;
  LoadedPatch patch{.name = file.stem(), .file = full_path(file)};
  patch.dependencies = {patch.file};
  patch.spec.where = root.where;
  patch.spec.header = read_header(top, patch.name);
  if (const Value* out = top.find("voice_out"))
    patch.spec.voice_out = read_sources(*out, "voice_out");
  if (const Value* out = top.find("out")) patch.spec.out = read_sources(*out, "out");

  Paths folders;
  for (const Value& folder : top.items("module_folders")) {
    as_text(folder, "module_folders");
    folders.push_back(path_named_by(folder));
  }
  folders.push_back(file.parent_path() / "modules");
  folders.insert(folders.end(), module_folders.begin(), module_folders.end());
  read_graph(root, folders, patch);
  if (patch.spec.modules.empty() && patch.spec.out.empty()) {
    throw InputError(root.where, "the patch has no modules; add a table such as [voice.osc]");
  }
  return patch;
}

void read_playing_values(const TableReader& top, PatchHeader& header) {
  const auto read_float = [&](std::string_view key, double max, float& value) {
    value = static_cast<float>(top.number(key, 0, max).value_or(value));
  };
  header.voices = top.integer("voices", 1, max_voices).value_or(header.voices);
  header.mode = top.choice<PlayMode>("mode", {"poly", "mono", "legato"}).value_or(header.mode);
  header.glide_mode =
      top.choice<GlideMode>("glide_mode", {"always", "overlap"}).value_or(header.glide_mode);
  read_float("glide", max_glide_seconds, header.glide_seconds);
  read_float("bend_range", max_bend_range, header.bend_range);
  read_float("gain", max_patch_gain, header.gain);
  read_float("tail", 60, header.tail_seconds);
}

void read_graph(const Value& root, const Paths& module_folders, LoadedPatch& patch) {
  for (const Scope scope : {Scope::voice, Scope::effect}) {
    const std::string_view key = scope == Scope::voice ? "voice" : "effect";
    const Value* tables = find_field(root, key);
    if (tables == nullptr) continue;
    for (const Setting& table : as_table(*tables, key)) {
      if (patch.spec.modules.size() == max_modules) {
        throw InputError(table.where,
                         "there are more modules than the limit of " + std::to_string(max_modules));
      }
      patch.spec.modules.push_back(read_module(table, scope));
      add_sound_files(patch.spec.modules.back().settings, patch.dependencies);
    }
  }
  if (const Value* macros = find_field(root, "macro")) {
    for (const Setting& table : as_table(*macros, "macro")) {
      patch.spec.macros.push_back(read_macro(table));
    }
  }
  resolve_types(module_folders, patch);
}

ModuleSpec read_module(const Setting& table, Scope scope) {
  if (table.value.kind != Value::Kind::table) {
    throw InputError(table.where,
                     in_quotes(table.key) +
                         " is outside any module; each has a table of its own, such as " +
                         (scope == Scope::voice ? "[voice.osc]" : "[effect.room]"));
  }
  const Value* type = find_field(table.value, "type");
  if (type == nullptr) {
    // A slip in the key itself is likelier than leaving it out.
    for (const Setting& field : table.value.fields) {
      if (lower_case(field.key).starts_with("t") && field.value.kind == Value::Kind::text) {
        throw InputError(field.where, unknown_name("key", field.key, {"type"}));
      }
    }
    throw InputError(table.where, "the module " + in_quotes(table.key) + " has no \"type\"");
  }
  ModuleSpec module{.scope = scope,
                    .name = table.key,
                    .where = table.where,
                    .type = as_text(*type, "type"),
                    .type_where = type->where};
  for (const Setting& field : table.value.fields) {
    if (same_ignoring_case(field.key, "mod")) {
      read_modulations(field.value, module);
    } else if (&field.value != type) {
      module.settings.push_back(field);
    }
  }
  return module;
}

std::vector<SourceName> read_sources(const Value& value, std::string_view what) {
  std::vector<SourceName> sources;
  for (const Value& item : as_list(value)) sources.push_back({as_text(item, what), item.where});
  return sources;
}

bool names_a_file(const Setting& setting) {
  return setting.value.kind == Value::Kind::text && same_ignoring_case(setting.key, "file");
}

fs::path full_path(const fs::path& file) {
  std::error_code error;
  const fs::path absolute = fs::absolute(file, error);
  const fs::path folder = fs::weakly_canonical(absolute.parent_path(), error);
  return error ? absolute : folder / absolute.filename();
}

fs::path path_named_by(const Value& name) {
  return full_path(fs::path(name.where.file).parent_path() / name.text);
}

}  // namespace racksynth
