#include "engine/graph/oscillator_params.hpp"

namespace racksynth {

std::vector<ParamSpec> oscillator_params(std::vector<ParamSpec> own) {
  own.push_back(
      {.name = "pitch", .unit = Unit::semitones, .min = -96, .max = 96, .help = "Transposition."});
  own.push_back({.name = "ratio",
                 .max = 64,
                 .initial = 1,
                 .taper = Taper::cubic,
                 .help = "Multiplies the frequency."});
  own.push_back({.name = "offset",
                 .unit = Unit::hertz_offset,
                 .min = -20000,
                 .max = 20000,
                 .taper = Taper::cubic,
                 .help = "Added to the frequency last. Modulation is in hertz: linear FM."});
  own.push_back({.name = "frequency",
                 .unit = Unit::hertz,
                 .max = 24000,
                 .taper = Taper::cubic,
                 .help = "A fixed frequency in place of the note's; 0 follows the note."});
  own.push_back({.name = "level",
                 .unit = Unit::gain,
                 .max = 64,
                 .initial = 1,
                 .taper = Taper::cubic,
                 .help = "Output level."});
  return own;
}

}  // namespace racksynth
