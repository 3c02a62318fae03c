#include "control/files/patch_writer.hpp"

#include <algorithm>

#include "control/files/scratch_home.hpp"
#include "control/files/toml.hpp"
#include "engine/voice/instrument.hpp"
#include "io/sound_file.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

std::vector<float> opening_of(const PatchSpec& patch, const std::vector<Override>& overrides = {}) {
  const auto instrument = compile(patch, {.overrides = overrides, .load_sound = load_sound_file});
  instrument->set_controller(1, 0.5F);
  instrument->start({.velocity = 0.7F});
  std::vector<float> samples;
  for (int block = 0; block < 60; ++block) {
    const StereoBlock& output = instrument->render_block({});
    samples.insert(samples.end(), output.left.begin(), output.left.end());
    samples.insert(samples.end(), output.right.begin(), output.right.end());
  }
  return samples;
}

/// Saves `patch` in another folder, checks that it sounds the same there, and returns it.
LoadedPatch saved_elsewhere(const LoadedPatch& patch, const std::vector<Override>& overrides) {
  const ScratchDir elsewhere;
  const auto file = elsewhere.write("saved.toml", patch_text(patch, overrides));
  INFO(contents_of(file));
  CHECK(written_by_racksynth(file));
  LoadedPatch saved = read_patch(file, Library().module_folders());
  const std::vector<float> wanted = opening_of(patch.spec, overrides);
  CHECK(std::any_of(wanted.begin(), wanted.end(), [](float sample) { return sample != 0; }));
  const bool sounds_the_same = opening_of(saved.spec) == wanted;
  CHECK(sounds_the_same);
  return saved;
}

TEST_CASE("every factory patch sounds the same after saving, with every third knob moved") {
  const ScratchHome home;
  const Library library;
  for (const PatchEntry& entry : library.entries()) {
    INFO(entry.name);
    const LoadedPatch patch = library.load(entry.name);
    const auto info = compile(patch.spec, {.load_sound = load_sound_file})->info();
    std::vector<Override> overrides;
    for (std::size_t i = 0; i < info->knobs.size(); i += 3) {
      const KnobInfo& knob = info->knobs[i];
      if (knob.needs_rebuild) continue;
      overrides.push_back({knob.path, number_value(knob.spec->constrain(knob.initial * 0.99F))});
    }
    saved_elsewhere(patch, overrides);
  }
}

TEST_CASE("a saved patch keeps its text, its top level, and the module files beside the original") {
  const ScratchHome home;
  home.write("set/modules/half.toml", "format = 1\ncode = 'out = in / 2'");
  LoadedPatch patch = read_patch(home.write("set/p.toml", R"(
    mode = "legato"
    glide = 0.1
    glide_mode = "overlap"
    bend_range = 7
    tail = 3
    voice_out = ["half", "organ"]
    voice.osc = { type = "vco" }
    voice.half = { type = "half", in = "osc" }
    voice.organ = { type = "additive", levels = [1, 0.5, 0.2], mod.levels.2 = { midi.wheel = 0.3 } }
  )"));
  patch.spec.header.name = "\"x\"\n[voice.y] é";
  const LoadedPatch saved = saved_elsewhere(
      patch, {{"voice.osc.wave", number_value(2)}, {"voice.organ.levels.3", number_value(0.9)}});
  CHECK(saved.spec.header.name == patch.spec.header.name);
  CHECK(saved.spec.header.mode == PlayMode::legato);
  CHECK(saved.spec.header.glide_seconds == 0.1F);
  CHECK(saved.spec.header.glide_mode == GlideMode::overlap);
  CHECK(saved.spec.header.bend_range == 7);
  CHECK(saved.spec.header.tail_seconds == 3);
  CHECK(saved.spec.modules[0].settings.at(0).value.text == "square");
}

TEST_CASE("a macro's value is saved unless it would undo an edit") {
  const ScratchHome home;
  const LoadedPatch patch = parse_patch(
      tiny_patch_text +
          std::string("[macro.1]\nvalue = 0.3\n"
                      "targets = { voice.osc.level = [0, 1], voice.osc.pitch = [0, 12] }"),
      "p.toml");
  CHECK(saved_elsewhere(patch, {}).spec.macros.at(0).value == 0.3);
  CHECK_FALSE(
      saved_elsewhere(patch, {{"voice.osc.level", number_value(0.9)}}).spec.macros.at(0).value);
}

}  // namespace
}  // namespace racksynth::test
