// A rig or a MIDI map; and any TOML at all, written back.
#include "control/files/midi_map_file.hpp"
#include "control/files/rig.hpp"
#include "control/files/toml.hpp"
#include "fuzz/fuzzing.hpp"
#include "io/text.hpp"

void racksynth::fuzz::try_input(std::string_view bytes) {
  const std::string text = decode_text(bytes);
  const std::string file = factory_dir() / "fuzzed.toml";
  const Value root = parse_toml(text, file);
  const std::string written = toml_document(root);
  require(toml_document(parse_toml(written, file)) == written, "written TOML reads back");

  if (is_midi_map_document(root)) {
    const auto entries = midi_map_from(root);
    require(midi_map_from(parse_toml(midi_map_text(entries), file)) == entries, "a map reads back");
  } else if (!names_a_path(root)) {
    const Rig rig = parse_rig(text, file);
    if (rig.master_effects) play_patch(rig.master_effects->spec);
  }
}
