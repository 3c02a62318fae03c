// Turns a wavetable module's file into tables. Never used on the audio thread.
#pragma once

#include <vector>

#include "engine/tables/wave_table.hpp"

namespace racksynth {

class Setup;

/// One table for each channel of the module's `file`, cut into cycles of `frame_size`; none if it
/// has no file. Throws InputError.
std::vector<WaveTable> read_wave_file(Setup& setup);

}  // namespace racksynth
