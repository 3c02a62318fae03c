// play PATCH VOICES: holds notes on a patch for a few blocks, for an emulator to trace.
#include <iostream>
#include <string>

#include "control/files/patch_file.hpp"
#include "engine/graph/compiler.hpp"
#include "engine/voice/instrument.hpp"

int main(int argc, char** argv) try {
  using namespace racksynth;
  if (argc != 3) return 2;
  constexpr int blocks = 24;
  const int voices = std::stoi(argv[2]);
  const auto instrument = compile(read_patch(argv[1]).spec, {.voices = voices});
  // Tracing is slow, so the envelopes go straight to their sustain.
  const auto& knobs = instrument->info()->knobs;
  for (std::size_t knob = 0; knob < knobs.size(); ++knob) {
    const std::string& name = knobs[knob].spec->name;
    if (name == "attack" || name == "decay") instrument->set_knob(static_cast<KnobId>(knob), 0);
  }
  for (int note = 0; note < voices; ++note) {
    // Spread over the keys 1 to 64, which the workloads hold.
    const int key = 64 * (note + 1) / voices;
    instrument->start(
        {.id = static_cast<NoteId>(note), .key = static_cast<float>(key), .velocity = 1});
  }
  const BlockContext context;
  for (int block = 0; block < blocks; ++block) instrument->render_block(context);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
