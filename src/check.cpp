// `racksynth check`: reads and compiles each file just as playing it would.
#include <iostream>
#include <set>
#include <utility>

#include "commands.hpp"
#include "control/files/midi_map_file.hpp"
#include "control/files/module_file.hpp"
#include "control/files/rig_loader.hpp"
#include "control/files/scala.hpp"
#include "control/files/toml.hpp"
#include "engine/target.hpp"
#include "engine/voice/instrument.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

namespace fs = std::filesystem;

constexpr double checking_rate = 48000;

std::string counted(std::size_t count, const std::string& noun) {
  return std::to_string(count) + ' ' + noun + (count == 1 ? "" : "s");
}

void compile_and_warn(const PatchSpec& patch, const CompileOptions& options) {
  const auto instrument = compile(patch, options);
  for (const ModuleInfo& compiled : instrument->info()->modules) {
    for (const ModuleSpec& module : patch.modules) {
      if (compiled.reachable || module.name != compiled.name) continue;
      const InputError warning(module.where, "warning: " + in_quotes(module.name) +
                                                 " does not reach the output, and is not run");
      std::cerr << printable(warning.what()) << '\n';
    }
  }
}

std::string check_patch(const LoadedPatch& patch) {
  compile_and_warn(patch.spec, compile_options(Rig(), 0, checking_rate));
  return "a patch of " + counted(patch.spec.modules.size(), "module");
}

std::string check_rig(const fs::path& file) {
  const Rig rig = read_rig(file);
  const Library library(default_state_dir(), rig.library);
  std::set<std::pair<std::string, int>> checked;
  int index = 0;
  for (const RigPart& part : rig.parts) {
    const CompileOptions options = compile_options(rig, index++, checking_rate);
    std::vector<RigPatch> patches = part.set_list;
    patches.insert(patches.begin(), part.patch);
    for (const RigPatch& patch : patches) {
      if (!checked.emplace(patch.name, part.voices).second) continue;
      compile_and_warn(load_rig_patch(patch, library).spec, options);
    }
    load_midi_map(library, part.map);
  }
  load_midi_map(library, rig.master_map);
  if (rig.master_effects) {
    compile_and_warn(rig.master_effects->spec, compile_options(rig, master_part, checking_rate));
  }
  return "a rig of " + counted(rig.parts.size(), "part");
}

/// What is wired inside a composite is checked only when a patch uses it.
std::string check_module(const fs::path& file) {
  const auto type = ModuleFiles(Library().module_folders()).read(file);
  const Location where{file};
  const PatchSpec patch{.where = where,
                        .voice_out = {{"checked", where}},
                        .modules = {{.name = "checked",
                                     .where = where,
                                     .type = type->descriptor.type,
                                     .type_where = where,
                                     .user_type = type}}};
  compile(patch, compile_options(Rig(), 0, checking_rate));
  return "a module with " + counted(type->descriptor.params.size(), "parameter");
}

/// Says what the file is, or throws.
std::string check_file(const fs::path& file) {
  const std::string extension = lower_case(file.extension().native());
  if (extension == ".scl") {
    return "a scale of " + counted(parse_scale(read_text(file), file).cents.size(), "degree");
  }
  if (extension == ".kbm") {
    parse_keyboard_map(read_text(file), file);
    return "a keyboard map";
  }
  const Library library;
  std::error_code unreadable;
  if (!fs::exists(file, unreadable)) return check_patch(library.load_name_or_file(file));

  const Value root = read_toml(file);
  if (is_rig_document(root)) return check_rig(file);
  if (is_module_document(root)) return check_module(file);
  if (is_midi_map_document(root)) {
    return "a MIDI map of " + counted(midi_map_from(root).size(), "control");
  }
  return check_patch(patch_from(root, library.module_folders()));
}

}  // namespace

int check_command(const std::vector<std::string>& files) {
  int status = 0;
  for (const std::string& file : files) {
    try {
      const std::string summary = check_file(file);
      std::cout << printable(file) << ": ok, " << summary << '\n';
    } catch (const InputError& error) {
      const bool elsewhere = error.where().file != file && !error.where().file.empty();
      std::cerr << printable(error.what() + (elsewhere ? " (used by " + file + ')' : "")) << '\n';
      status = 1;
    }
  }
  return status;
}

}  // namespace racksynth
