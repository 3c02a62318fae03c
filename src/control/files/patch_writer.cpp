#include "control/files/patch_writer.hpp"

#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "control/files/library.hpp"
#include "control/files/toml.hpp"
#include "engine/voice/instrument.hpp"
#include "io/sound_file.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

std::string scope_key(Scope scope) { return scope == Scope::voice ? "voice" : "effect"; }

/// The table `key` of `table`, made if need be.
Value& table_in(Value& table, const std::string& key) {
  const Value* existing = find_field(table, key);
  if (existing == nullptr || existing->kind != Value::Kind::table) {
    return set_field(table, key, table_value());
  }
  return std::find_if(table.fields.begin(), table.fields.end(),
                      [&](const Setting& field) { return &field.value == existing; })
      ->value;
}

/// Sets "cutoff" or "b.m" in a module's table, in place of any other spelling of it.
void set_parameter(Value& module, const std::string& name, Value value) {
  const std::size_t dot = name.find('.');
  std::erase_if(module.fields, [&](const Setting& field) {
    const std::string key = lower_case(field.key);
    return key.starts_with(name + '.') || (dot != std::string::npos && key == name);
  });
  Value& table = dot == std::string::npos ? module : table_in(module, name.substr(0, dot));
  set_field(table, dot == std::string::npos ? name : name.substr(dot + 1), std::move(value));
}

void anchor_files(std::vector<Setting>& settings) {
  for (Setting& setting : settings) {
    if (names_a_file(setting)) setting.value.text = path_named_by(setting.value);
    anchor_files(setting.value.fields);
    for (Value& item : setting.value.items) anchor_files(item.fields);
  }
}

Value sources_value(const std::vector<SourceName>& sources) {
  Value list = list_value();
  for (const SourceName& source : sources) list.items.push_back(text_value(source.text));
  return sources.size() == 1 ? list.items.front() : list;
}

/// What the compiled patch starts with, as a patch would write it; for an item, its whole list.
Value knob_value(const PatchInfo& info, const ModuleInfo& module, const KnobInfo& knob) {
  const ParamSpec& spec = *knob.spec;
  if (spec.kind == ParamKind::toggle) return boolean_value(knob.initial != 0);
  if (spec.kind == ParamKind::choice) {
    return text_value(spec.choices.at(static_cast<std::size_t>(knob.initial)));
  }
  if (spec.kind != ParamKind::list) return float_value(knob.initial);
  Value list = list_value();
  for (const KnobId id : module.knobs) {
    if (info.knob(id).spec == knob.spec) list.items.push_back(float_value(info.knob(id).initial));
  }
  return list;
}

/// Builds the document of a patch. The compiled patch settles what each override comes to.
class PatchDocument {
 public:
  PatchDocument(const LoadedPatch& patch, const std::vector<Override>& overrides,
                const PatchInfo& info)
      : overrides_(overrides), info_(info) {
    for (const Override& change : overrides) {
      if (const auto knob = info.find_knob(change.path)) changed_.insert(*knob);
    }
    add_header(patch.spec);
    add_module_folders(patch.module_folders);
    Value macros = table_value();
    for (const MacroSpec& macro : patch.spec.macros) {
      set_field(macros, std::to_string(macro.number), macro_table(macro));
    }
    for (const ModuleSpec& module : patch.spec.modules) {
      set_field(table_in(root_, scope_key(module.scope)), module.name, module_table(module));
    }
    if (!macros.fields.empty()) set_field(root_, "macro", std::move(macros));
  }

  [[nodiscard]] std::string text() const { return toml_document(root_); }

 private:
  void add_header(const PatchSpec& spec) {
    const PatchHeader& header = spec.header;
    const PatchHeader usual;
    const auto add_if = [&](bool needed, std::string_view key, Value value) {
      if (needed) set_field(root_, key, std::move(value));
    };
    add_if(true, "format", number_value(1));
    add_if(true, "name", text_value(header.name));
    add_if(!header.category.empty(), "category", text_value(header.category));
    add_if(!header.description.empty(), "description", text_value(header.description));
    add_if(true, "voices", number_value(header.voices));
    add_if(header.mode != usual.mode, "mode",
           text_value(header.mode == PlayMode::mono ? "mono" : "legato"));
    add_if(header.glide_seconds != usual.glide_seconds, "glide", float_value(header.glide_seconds));
    add_if(header.glide_mode != usual.glide_mode, "glide_mode", text_value("overlap"));
    add_if(header.bend_range != usual.bend_range, "bend_range", float_value(header.bend_range));
    add_if(header.gain != usual.gain, "gain", float_value(header.gain));
    add_if(header.tail_seconds != usual.tail_seconds, "tail", float_value(header.tail_seconds));
    add_if(!spec.voice_out.empty(), "voice_out", sources_value(spec.voice_out));
    add_if(!spec.out.empty(), "out", sources_value(spec.out));
  }

  /// The factory's is left out: it is always searched, and moves with the program.
  void add_module_folders(const Paths& folders) {
    Value list = list_value();
    for (const auto& folder : folders) {
      std::error_code missing;
      if (!std::filesystem::equivalent(folder, factory_dir() / "modules", missing)) {
        list.items.push_back(text_value(folder));
      }
    }
    if (!list.items.empty()) set_field(root_, "module_folders", std::move(list));
  }

  Value macro_table(const MacroSpec& macro) {
    Value table = table_value();
    if (!macro.name.empty()) set_field(table, "name", text_value(macro.name));
    if (macro.value) {
      const MacroInfo& compiled = info_.macros.at(static_cast<std::size_t>(macro.number - 1));
      const auto is_overridden = [&](const MacroInfo::Target& target) {
        const KnobInfo& knob = info_.knob(target.knob);
        return knob.initial != knob.spec->constrain(target.at(compiled.initial));
      };
      if (std::any_of(compiled.targets.begin(), compiled.targets.end(), is_overridden)) {
        for (const MacroInfo::Target& target : compiled.targets) changed_.insert(target.knob);
      } else {
        set_field(table, "value", float_value(static_cast<float>(*macro.value)));
      }
    }
    Value& targets = table_in(table, "targets");
    for (const MacroSpec::Target& target : macro.targets) {
      set_field(targets, target.path,
                list_value({number_value(target.first), number_value(target.last)}));
    }
    return table;
  }

  [[nodiscard]] Value module_table(const ModuleSpec& module) const {
    Value table = table_value();
    set_field(table, "type", text_value(module.type));
    table.fields.insert(table.fields.end(), module.settings.begin(), module.settings.end());

    // Overrides that are not of one knob: a file, an input, a whole list.
    const std::string prefix = scope_key(module.scope) + '.' + lower_case(module.name) + '.';
    for (const Override& change : overrides_) {
      const std::string path = lower_case(change.path);
      if (path.starts_with(prefix) && !info_.find_knob(path)) {
        set_parameter(table, path.substr(prefix.size()), change.value);
      }
    }
    for (const ModuleInfo& compiled : info_.modules) {
      if (!same_ignoring_case(compiled.name, module.name)) continue;
      for (const KnobId id : compiled.knobs) {
        if (!changed_.contains(id)) continue;
        const KnobInfo& knob = info_.knob(id);
        set_parameter(table, lower_case(knob.spec->name), knob_value(info_, compiled, knob));
      }
    }
    anchor_files(table.fields);

    for (const ModulationSpec& modulation : module.modulations) {
      Value& sources = table_in(table_in(table, "mod"), modulation.param);
      const Value* earlier = find_field(sources, modulation.source.text);
      set_field(sources, modulation.source.text,
                number_value(modulation.amount + (earlier != nullptr ? earlier->number : 0)));
    }
    return table;
  }

  const std::vector<Override>& overrides_;
  const PatchInfo& info_;
  std::set<KnobId> changed_;
  Value root_ = table_value();
};

}  // namespace

std::string patch_text(const LoadedPatch& patch, const std::vector<Override>& overrides) {
  // Whoever plays the patch has already held it to their own limit.
  const std::size_t no_limit = std::numeric_limits<std::size_t>::max() / 2;
  const auto instrument = compile(patch.spec, {.voices = 1,
                                               .overrides = overrides,
                                               .memory_limit_bytes = no_limit,
                                               .load_sound = load_sound_file});
  return with_racksynth_mark(PatchDocument(patch, overrides, *instrument->info()).text());
}

bool written_by_racksynth(const std::filesystem::path& file) {
  try {
    const std::string text = read_text(file);
    return text == with_racksynth_mark(text.substr(text.find('\n') + 1));
  } catch (const InputError&) {
    return false;
  }
}

std::string with_racksynth_mark(const std::string& body) {
  const auto checksum = crc32_z(0, reinterpret_cast<const Bytef*>(body.data()), body.size());
  return "# Saved by racksynth (" + std::to_string(checksum) +
         "). Once you edit this file, no save will replace it.\n" + body;
}

}  // namespace racksynth
