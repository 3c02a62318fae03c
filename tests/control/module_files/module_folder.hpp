// A scratch folder of module files, and patches that use them.
#pragma once

#include <string>

#include "control/files/patch_file.hpp"
#include "support/paths.hpp"
#include "support/player.hpp"

namespace racksynth::test {

class ModuleFolder : public ScratchDir {
 public:
  /// Beside the patch.
  void define(const std::string& type, std::string_view text) const {
    write("modules/" + type + ".toml", text);
  }

  /// Types are looked for in modules/, in user/ and among the factory's.
  [[nodiscard]] LoadedPatch load(const std::string& patch) const {
    return parse_patch(patch, path() / "patch.toml",
                       {path() / "user", source_dir() / "config/modules"});
  }

  /// A patch in which `f`, of this type, is fed `input.left`.
  [[nodiscard]] PatchSpec around(const std::string& type, const std::string& settings = "") const {
    return load("voice_out = 'f'\n[voice.f]\nin = 'input.left'\ntype = '" + type + "'\n" + settings)
        .spec;
  }

  /// "file:line:column: reason" with no folder, or "none".
  [[nodiscard]] std::string fault_in_patch(const std::string& patch) const {
    try {
      compile(load(patch).spec);
    } catch (const InputError& error) {
      Location where = error.where();
      where.file = std::filesystem::path(where.file).filename();
      return InputError(where, error.reason()).what();
    }
    return "none";
  }

  [[nodiscard]] std::string fault_in_module(std::string_view text) const {
    define("m", text);
    return fault_in_patch("voice_out = 'f'\n[voice.f]\ntype = 'm'");
  }
};

/// The left channel, with one note held.
inline Samples response_to(const PatchSpec& patch, const Samples& input) {
  Player player(patch);
  player.note_on(60);
  return player.feed(input).left;
}

}  // namespace racksynth::test
