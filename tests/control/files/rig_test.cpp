#include "control/files/rig.hpp"

#include <cmath>

#include "control/files/rig_loader.hpp"
#include "control/files/scratch_home.hpp"
#include "control/files/toml.hpp"
#include "engine/engine.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

/// The peak of the left output while a key is held on a channel, from 0.
float peak_of_rig(const Rig& rig, std::uint8_t channel, std::uint8_t key,
                  const std::vector<Override>& overrides = {}) {
  Engine engine(SchedulerOptions{});
  install_rig(engine, rig, Library(), overrides);
  const Event note{.source = source::file,
                   .body = event::Midi{static_cast<std::uint8_t>(0x90U | channel), key, 127}};
  std::vector<float> left(8192);
  std::vector<float> right(left.size());
  engine.process({.frames = 8192, .events = {&note, 1}, .output = {left.data(), right.data()}});
  return *std::max_element(left.begin() + 6000, left.end());
}

TEST_CASE("a rig that says nothing is the same as none") {
  const Rig rig =
      GENERATE(parse_rig("format = 1", "r.toml"), read_rig(source_dir() / "config/racksynth.toml"));
  REQUIRE(rig.parts.size() == 1);
  CHECK(rig.parts[0].patch.name == default_patch_name);
  CHECK(rig.parts[0].settings == PartSettings());
  CHECK(rig.network.listen.is_loopback());
  CHECK_FALSE(rig.network.allow);
  CHECK_FALSE(rig.master_effects);
  CHECK(rig.midi_connect == Rig().midi_connect);
}

TEST_CASE("a rig's network is read, and UDP follows the allow list unless set apart") {
  const std::string text =
      "[network]\nlisten = '0.0.0.0'\nallow = ['192.0.2.0/24']\nosc_port = 7000\n"
      "password = 'p'\nhosts = 'Synth'\nfeedback = ['192.0.2.7:9001']\n";
  const RigNetwork network = parse_rig(text, "r.toml").network;
  CHECK(network.listen.is_any());
  CHECK(network.osc_port == 7000);
  CHECK(network.password == "p");
  CHECK(network.hosts.at(0) == "synth");
  CHECK(network.feedback.at(0).port == 9001);
  CHECK(network.osc_allow.value().at(0).text() == "192.0.2.0/24");
  CHECK(parse_rig(text + "osc_allow = []", "r.toml").network.osc_allow.value().empty());
}

TEST_CASE("a part is read with its ranges, mix and control voltage") {
  const Rig rig = parse_rig(R"([[part]]
    channel = 10
    device = "Pads"
    keys = ["c2", 59]
    velocities = [64, 127]
    transpose = -12
    pan = -0.5
    voices = 4
    outputs = "own"
    cv = { trigger = "right", scale = 5, base_key = "A4" }
    [[part]]
    channel = "MPE")",
                            "r.toml");
  const PartSettings& first = rig.parts.at(0).settings;
  CHECK(first.listen == PartSettings::Listen::channel);
  CHECK(first.channel == 9);
  CHECK(first.names_device);
  CHECK(first.lowest_key == 36);
  CHECK(first.highest_key == 59);
  CHECK(first.lowest_velocity == 64);
  CHECK(first.transpose == -12);
  CHECK(first.pan == -0.5F);
  CHECK((first.own_outputs && !first.in_main_mix));
  CHECK(first.cv.mode == CvSettings::Mode::gate);
  CHECK(first.cv.pitch == CvSettings::Input::left);
  CHECK(first.cv.base_key == 69);
  CHECK(rig.audio.connect_inputs);
  CHECK(compile_options(rig, 0, 48000).voices == 4);
  CHECK(rig.parts.at(1).settings.listen == PartSettings::Listen::mpe);
}

TEST_CASE("a part's scale is found beside the rig and moved to the reference pitch") {
  const ScratchHome home;
  home.write("thirds.scl", "Thirds\r\n3\r\n400.0\r\n800.0\r\n2/1\r\n");
  const Rig rig =
      read_rig(home.write("r.toml", "tuning.reference = 432\n[[part]]\nscale = 'thirds.scl'"));
  CHECK_THAT(rig.parts[0].settings.tuning.pitch(61).value(),
             WithinAbs(64 + 12 * std::log2(432.0 / 440), 1e-4));
  CHECK(rig.dependencies.size() == 2);
}

TEST_CASE("a bad rig is refused with the place and the cause") {
  std::string too_many;
  for (int i = 0; i <= max_parts; ++i) too_many += "[[part]]\n";
  CHECK_THROWS_WITH(parse_rig(too_many, "r"), ContainsSubstring("r:17:1: there are more parts"));
  const auto [text, complaint] = GENERATE(table<std::string, std::string>({
      {"[[part]]\nchanel = 1", "r:2:1: unknown key \"chanel\"; did you mean \"channel\"?"},
      {"[[part]]\nchannel = 0", "from 1 to 16"},
      {"[[part]]\nkeys = ['H2', 'C4']", "r:2:9: \"H2\" is not a key"},
      {"[[part]]\nkeys = [60, 59]", "lowest first"},
      {"[[part]]\nscale = 'none.scl'", "r:2:9: "},
      {"[[part]]\nmap = '../x'", "a name, not a file"},
      {"network.allow = ['192.0.2.0/33']", "r:1:18: \"allow\" needs an address"},
      {"network.feedback = '192.0.2.1'", ":9001"},
      {"format = 2", "newer"},
  }));
  CHECK_THROWS_WITH(parse_rig(text, "r"), ContainsSubstring(complaint));
}

TEST_CASE("program changes count through the set list, 128 to a bank") {
  const ScratchHome home;
  const Library library;
  RigPart part;
  CHECK(patch_for_program(part, library, 0, 0, 1).value().name == library.entries().at(1).name);
  for (int i = 0; i < 130; ++i) part.set_list.push_back({std::to_string(i)});
  CHECK(patch_for_program(part, library, 0, 0, 5).value().name == "5");
  CHECK(patch_for_program(part, library, 0, 1, 1).value().name == "129");
  CHECK(patch_for_program(part, library, 1, 0, 1).value().name == "129");
  CHECK_FALSE(patch_for_program(part, library, 0, 1, 2));
  CHECK(parse_rig("set_list = ['a', 'b']", "r").parts[0].patch.name == "a");
}

TEST_CASE("an installed rig routes notes through its parts, master effects and volume") {
  const ScratchHome home;
  home.write("sine.toml", tiny_patch_text + std::string("wave = 'sine'\nlevel = 0.4"));
  const Rig rig = read_rig(home.write("r.toml", R"(
    master.volume = 0.5
    effect.trim = { type = "vca", in = "parts", gain = 0.5 }
    part = [{ patch = "sine.toml", channel = 1, keys = [0, 59] },
            { patch = "sine.toml", channel = 2, volume = 0.5 }])"));
  CHECK_THAT(peak_of_rig(rig, 0, 59), WithinRel(0.1, 0.02));
  CHECK(peak_of_rig(rig, 0, 60) == 0);
  CHECK_THAT(peak_of_rig(rig, 1, 60), WithinRel(0.05, 0.02));

  const std::vector<Override> changes{{"part.2.voice.osc.level", number_value(0.2)},
                                      {"effect.trim.gain", number_value(1)}};
  CHECK_THAT(peak_of_rig(rig, 0, 59, changes), WithinRel(0.2, 0.02));
  CHECK_THAT(peak_of_rig(rig, 1, 60, changes), WithinRel(0.05, 0.02));
  CHECK_THROWS_WITH(peak_of_rig(rig, 0, 59, {{"voice.os.level", number_value(1)}}),
                    ContainsSubstring("did you mean \"voice.osc.level\"?"));
}

}  // namespace
}  // namespace racksynth::test
