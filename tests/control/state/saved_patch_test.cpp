#include <random>

#include "control/daemon/prepared_patch.hpp"
#include "control/files/rig_loader.hpp"
#include "control/files/scratch_home.hpp"
#include "support/catch.hpp"
#include "support/spectrum.hpp"

namespace racksynth::test {
namespace {

PreparedPatch ready_to_play(const std::string& name, const Library& library, const Edits& edits) {
  PreparedPatch prepared = prepare_patch(
      {.source = name, .edits = edits, .options = compile_options(Rig(), 0, 48000)}, library);
  REQUIRE(prepared.error.empty());
  attach_instrument(prepared.branch, prepared, 1);
  return prepared;
}

/// A fifth of the values, each moved a little way along its taper, and then the first macro.
Edits random_edits(const Branch& branch, std::mt19937& random) {
  Edits edits;
  for (const auto& method : branch.methods) {
    if (method->kind != OscMethod::Kind::value || random() % 5 != 0) continue;
    if (method->target.kind == Target::Kind::macro) continue;
    const ParamSpec& spec = *method->spec;
    const float position = 0.7F * spec.to_normal(method->initial) + 0.003F * (random() % 100);
    edits.push_back({method->path, method->initial, spec.from_normal(position)});
  }
  const MacroInfo& macro = branch.info->macros[0];
  edits.push_back({"macro.1", macro.initial, 0.37F});
  for (const MacroInfo::Target& target : macro.targets) {
    const KnobInfo& knob = branch.info->knob(target.knob);
    edits.push_back({knob.path, knob.initial, target.at(0.37F)});
  }
  return edits;
}

Samples sound_of(Instrument& instrument) {
  Samples sound;
  instrument.start({.id = NoteId{1}, .key = 57});
  for (int block = 0; block < 60; ++block) {
    const MonoBlock& left = instrument.render_block({}).left;
    sound.insert(sound.end(), left.begin(), left.end());
  }
  return sound;
}

}  // namespace

TEST_CASE("factory patches, played with at random and saved, load with the same values and sound") {
  const ScratchHome home;
  const Library library;
  std::mt19937 random(1);
  const std::vector<PatchEntry> entries = library.entries();
  REQUIRE_FALSE(entries.empty());
  for (std::size_t index = 0; index < entries.size(); index += 7) {
    const PatchEntry& entry = entries[index];
    INFO(entry.name);
    const Edits edits = random_edits(ready_to_play(entry.name, library, {}).branch, random);
    const PreparedPatch edited = ready_to_play(entry.name, library, edits);
    const Branch& live = edited.branch;
    const auto file =
        library.save("kept", edited_patch_text(*edited.patch, *live.info, live.edits(), "kept"));
    const PreparedPatch loaded = ready_to_play(file, library, {});

    REQUIRE(loaded.branch.methods.size() == live.methods.size());
    for (std::size_t i = 0; i < live.methods.size(); ++i) {
      // The other macros show where their targets are, which have been moved without them.
      const Target& target = live.methods[i]->target;
      if (target.kind == Target::Kind::macro && target.index > 0) continue;
      INFO(live.methods[i]->path);
      CHECK(loaded.branch.methods[i]->value == live.methods[i]->value);
    }
    CHECK(largest_difference(sound_of(*edited.instrument), sound_of(*loaded.instrument)) < 1e-4);
  }
}

}  // namespace racksynth::test
