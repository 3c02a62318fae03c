// A formula or composite module file, through its compiler and a few blocks of sound.
#include "control/files/library.hpp"
#include "control/files/toml.hpp"
#include "fuzz/fuzzing.hpp"
#include "support/paths.hpp"

void racksynth::fuzz::try_input(std::string_view bytes) {
  static const test::ScratchDir folder;
  if (names_a_path(read_toml(folder.write("modules/fuzzed.toml", bytes)))) return;
  play_patch(parse_patch("voice_out = 'module'\nvoice.module = { type = 'fuzzed' }",
                         folder.path() / "patch.toml", {factory_dir() / "modules"})
                 .spec);
}
