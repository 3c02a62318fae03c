#include "control/files/midi_map_file.hpp"

#include "control/files/scratch_home.hpp"
#include "control/files/toml.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

TEST_CASE("a saved MIDI map loads as it was") {
  const ScratchHome home;
  const Library library;
  CHECK(load_midi_map(library, "knobs").empty());
  const std::vector<MapEntry> entries{
      {{MidiControl::Kind::cc, 74},
       15,
       Binding::Mode::pickup,
       "voice/filter/cutoff",
       {{6000, 0.3F}},
       "a\"b"},
      {{MidiControl::Kind::nrpn, 16383}, {}, Binding::Mode::relative_sign_bit, "/tempo"},
      {{MidiControl::Kind::bend}, {}, Binding::Mode::absolute, "macro/1"}};
  save_midi_map(library, "knobs", entries);
  CHECK(load_midi_map(library, "KNOBS") == entries);
  save_midi_map(library, "Knobs", {});
  CHECK(load_midi_map(library, "knobs").empty());
}

TEST_CASE("learning never changes a user's own map, a broken one or a newer one") {
  const ScratchHome home;
  const Library library;
  const std::string text = "[[control]]\ncc = 1\ntarget = 'Voice.Osc.Level'";
  const auto own = home.write("config/racksynth/maps/own.toml", text);
  CHECK(load_midi_map(library, "own").at(0).target == "voice/osc/level");
  save_midi_map(library, "own", {});
  CHECK(contents_of(own) == text);

  const auto broken = home.write("state/racksynth/maps/broken.toml", "[[control");
  save_midi_map(library, "broken", {});
  CHECK(contents_of(broken.string() + ".broken") == "[[control");

  const auto newer = home.write("state/racksynth/maps/newer.toml", "format = 2");
  CHECK_THROWS_WITH(save_midi_map(library, "newer", {}), ContainsSubstring("newer racksynth"));
  CHECK(contents_of(newer) == "format = 2");
}

TEST_CASE("a bad MIDI map is refused with the cause") {
  const auto [text, complaint] = GENERATE(table<std::string, std::string>({
      {"target = 'pan'", "exactly one of"},
      {"cc = 1\nnrpn = 1\ntarget = 'pan'", "exactly one of"},
      {"cc = 120\ntarget = 'pan'", "from 0 to 119"},
      {"cc = 1", "\"target\" is missing"},
      {"cc = 1\ntarget = 'volum'", "m:3:10: unknown target \"volum\"; did you mean \"volume\"?"},
  }));
  CHECK_THROWS_WITH(midi_map_from(parse_toml("[[control]]\n" + text, "m")),
                    ContainsSubstring(complaint));
}

}  // namespace
}  // namespace racksynth::test
