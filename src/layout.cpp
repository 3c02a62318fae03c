// `racksynth layout`: writes a TouchOSC layout for a patch.
#include <fmt/core.h>

#include <filesystem>
#include <system_error>

#include "commands.hpp"
#include "control/files/library.hpp"
#include "control/touchosc/patch_layout.hpp"
#include "engine/graph/compiler.hpp"
#include "engine/voice/instrument.hpp"
#include "io/sound_file.hpp"
#include "io/text.hpp"

namespace racksynth {

int layout_command(const LayoutOptions& options) {
  const LoadedPatch patch = Library().load_name_or_file(options.patch);
  std::error_code absent;
  if (std::filesystem::equivalent(patch.file, options.output, absent)) {
    throw InputError({options.output}, "the layout would overwrite the patch");
  }
  const auto instrument = compile(patch.spec, {.voices = 1, .load_sound = load_sound_file});
  write_file(options.output,
             tosc::layout_file(tosc::patch_layout(*instrument->info(), options.part)));
  fmt::print("Wrote {}, for part {}.\n", printable(options.output), options.part);
  return 0;
}

}  // namespace racksynth
