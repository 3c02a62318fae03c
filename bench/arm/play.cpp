// play PATCH VOICES: holds notes on a patch until its envelopes rest, for an emulator to trace.
#include <iostream>
#include <string>

#include "control/files/patch_file.hpp"
#include "engine/graph/compiler.hpp"
#include "engine/voice/instrument.hpp"

int main(int argc, char** argv) try {
  using namespace racksynth;
  if (argc != 3) return 2;
  constexpr int blocks = 1700;
  const int voices = std::stoi(argv[2]);
  const auto instrument = compile(read_patch(argv[1]).spec, {.voices = voices});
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
