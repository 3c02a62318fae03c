#include "control/daemon/prepared_patch.hpp"

#include <algorithm>
#include <map>

#include "control/files/patch_writer.hpp"
#include "control/files/toml.hpp"
#include "control/osc/addresses.hpp"

namespace racksynth {
namespace {

const Edit* find_edit(const Edits& edits, std::string_view path) {
  const auto found =
      std::find_if(edits.begin(), edits.end(), [&](const Edit& edit) { return edit.path == path; });
  return found == edits.end() ? nullptr : &*found;
}

std::vector<Override> knob_overrides(const PatchInfo& info, const Edits& edits) {
  std::map<std::string_view, float> by_path;
  for (const Edit& edit : edits) by_path[edit.path] = edit.now;
  std::vector<Override> overrides;
  for (const KnobInfo& knob : info.knobs) {
    const auto edit = by_path.find(knob.path);
    if (edit == by_path.end()) continue;
    // A choice goes by name, since some names are numbers and would be taken before an index.
    const auto index = static_cast<std::size_t>(std::max(edit->second, 0.0F));
    overrides.push_back({knob.path, knob.spec->kind == ParamKind::choice
                                        ? text_value(knob.spec->choices.at(index))
                                        : float_value(edit->second)});
  }
  return overrides;
}

void compile_with_edits(PreparedPatch& prepared, CompileOptions options, const PatchInfo& info,
                        const Edits& edits) {
  options.overrides = knob_overrides(info, edits);
  if (const Edit* voices = find_edit(edits, "voices")) {
    options.voices = static_cast<int>(std::max(voices->was, voices->now));
  }
  prepared.instrument = compile(prepared.patch->spec, options);
  prepared.compiled_edits = edits;
}

/// Compiles the file as it is first, since only that tells which of the edits still apply.
void compile_afresh(PreparedPatch& prepared, const PatchOrder& order) {
  prepared.instrument = compile(prepared.patch->spec, order.options);
  prepared.branch = patch_branch(order.part, prepared.patch->name, *prepared.instrument);
  prepared.branch.restore(order.edits);
  if (!prepared.branch.outgrew_instrument()) return;
  try {
    compile_with_edits(prepared, order.options, *prepared.branch.info, prepared.branch.edits());
  } catch (const InputError&) {
    // The plain instrument plays. The rebuild that follows fails too, says why, and undoes them.
    prepared.compiled_edits.clear();
  }
}

void edit_header(PatchHeader& header, const Edits& edits) {
  for (const Edit& edit : edits) {
    const auto whole = static_cast<int>(edit.now);
    if (edit.path == "gain") header.gain = edit.now;
    if (edit.path == "voices") header.voices = whole;
    if (edit.path == "mode") header.mode = static_cast<PlayMode>(whole);
    if (edit.path == "glide") header.glide_seconds = edit.now;
    if (edit.path == "glide_mode") header.glide_mode = static_cast<GlideMode>(whole);
    if (edit.path == "bend_range") header.bend_range = edit.now;
  }
}

/// A macro that is stored with a position sets its targets at load. So it is stored with one only
/// if they are all still where it put them, and otherwise they are stored themselves.
void edit_macro(MacroSpec& macro, const PatchInfo& info, Edits& edits) {
  const MacroInfo& compiled = info.macros[static_cast<std::size_t>(macro.number - 1)];
  const Edit* moved = find_edit(edits, "macro." + std::to_string(macro.number));
  if (moved == nullptr && !macro.value) return;
  const float position = moved != nullptr ? moved->now : compiled.initial;
  macro.value = position;
  for (const MacroInfo::Target& target : compiled.targets) {
    const KnobInfo& knob = info.knob(target.knob);
    const Edit* edit = find_edit(edits, knob.path);
    const float value = edit != nullptr ? edit->now : knob.initial;
    if (edit == nullptr) edits.push_back({knob.path, value, value});
    if (value != knob.spec->constrain(target.at(position))) macro.value.reset();
  }
}

}  // namespace

std::string source_of(const RigPatch& patch, const Library& library) {
  return source_of(patch, library.entries());
}

std::string source_of(const RigPatch& patch, const std::vector<PatchEntry>& entries) {
  namespace fs = std::filesystem;
  const bool is_path = patch.name.find('/') != std::string::npos ||
                       same_ignoring_case(fs::path(patch.name).extension().native(), ".toml");
  if (const auto entry = is_path ? std::nullopt : find_patch(entries, patch.name))
    return entry->name;
  std::error_code unknown;
  const fs::path file =
      fs::absolute(fs::path(patch.where.file).parent_path() / patch.name, unknown);
  return is_path || fs::is_regular_file(file, unknown) ? file.lexically_normal().string()
                                                       : patch.name;
}

std::string source_name(const std::string& source) {
  return source.starts_with('/') ? std::filesystem::path(source).stem().string() : source;
}

Paths source_files(const std::string& source, const Library& library) {
  if (source.empty()) return {};
  if (source.starts_with('/')) return {source};
  Paths files;
  for (const auto& folder : library.patch_folders()) files.push_back(folder / (source + ".toml"));
  return files;
}

PreparedPatch prepare_patch(const PatchOrder& order, const Library& library) {
  PreparedPatch prepared{.patch = order.patch};
  try {
    if (!prepared.patch) {
      prepared.patch = std::make_shared<LoadedPatch>(
          order.source.starts_with('/') ? read_patch(order.source, library.module_folders())
                                        : library.load(order.source));
    }
    prepared.files = prepared.patch->dependencies;
    if (order.rebuilt) {
      compile_with_edits(prepared, order.options, *order.rebuilt, order.edits);
    } else {
      compile_afresh(prepared, order);
    }
  } catch (const InputError& error) {
    prepared.error = error.what();
    if (error.where().file.starts_with('/')) prepared.files.emplace_back(error.where().file);
  } catch (const std::exception& error) {
    prepared.error = "cannot load " + in_quotes(order.source) + ": " + error.what();
  }
  if (!prepared.error.empty()) prepared.instrument.reset();
  return prepared;
}

void attach_instrument(Branch& branch, const PreparedPatch& prepared, Generation generation) {
  Instrument& instrument = *prepared.instrument;
  const PatchInfo& info = *instrument.info();
  std::map<std::string_view, float> compiled;
  for (const Edit& edit : prepared.compiled_edits) compiled[edit.path] = edit.now;

  // Backwards, so that a macro moves its targets before they get their own values.
  for (auto each = branch.methods.rbegin(); each != branch.methods.rend(); ++each) {
    OscMethod& method = **each;
    if (method.kind != OscMethod::Kind::value) continue;
    Target& target = method.target;
    target.generation = generation;
    const auto edit = compiled.find(method.path);
    method.built = edit != compiled.end() ? edit->second : method.initial;

    if (target.kind == Target::Kind::knob) {
      // Values never add or remove knobs, so an id is the same in every build of a patch.
      const auto id = static_cast<KnobId>(target.index);
      method.needs_rebuild = info.knobs.at(target.index).needs_rebuild;
      if (instrument.knob(id) != method.value) instrument.set_knob(id, method.value);
    } else if (target.kind == Target::Kind::voices) {
      method.built = static_cast<float>(instrument.voice_capacity());
      instrument.set_voice_limit(static_cast<int>(std::min(method.value, method.built)));
    } else if (target.kind == Target::Kind::macro && method.value != method.initial) {
      instrument.set_macro(static_cast<int>(target.index), method.value);
    } else if (target.kind == Target::Kind::gain) {
      instrument.set_gain(method.value);
    }
  }
}

std::string edited_patch_text(LoadedPatch patch, const PatchInfo& info, const Edits& edits,
                              const std::string& name) {
  if (!same_ignoring_case(name, patch.name)) patch.spec.header.name = name;
  edit_header(patch.spec.header, edits);
  Edits stored = edits;
  for (MacroSpec& macro : patch.spec.macros) edit_macro(macro, info, stored);
  return patch_text(patch, knob_overrides(info, stored));
}

}  // namespace racksynth
