// A patch file in any encoding, through the compiler and a few blocks of sound.
#include "control/files/library.hpp"
#include "control/files/toml.hpp"
#include "fuzz/fuzzing.hpp"
#include "io/text.hpp"

void racksynth::fuzz::try_input(std::string_view bytes) {
  const std::string text = decode_text(bytes);
  require(is_utf8(text), "decoded text is UTF-8");
  const Value root = parse_toml(text, factory_dir() / "fuzzed.toml");
  if (!names_a_path(root)) play_patch(patch_from(root).spec);
}
