// Plays the voice that Faust generated as voice.h: host SECONDS OUT.f32 HERTZ...
#include <faust/dsp/dsp.h>
#include <faust/gui/MapUI.h>
#include <faust/gui/meta.h>

#include <array>
#include <fstream>
#include <string>
#include <vector>

#include "voice.h"

int main(int argc, char** argv) {
  constexpr int rate = 48000;
  constexpr int period = 128;
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  std::vector<mydsp> voices(arguments.size() - 2);
  for (std::size_t i = 0; i < voices.size(); ++i) {
    MapUI controls;
    voices[i].init(rate);
    voices[i].buildUserInterface(&controls);
    controls.setParamValue("hz", std::stof(arguments[i + 2]));
    controls.setParamValue("gate", 1);
  }

  std::ofstream file(arguments[1], std::ios::binary);
  for (long cycles = std::stol(arguments[0]) * rate / period; cycles > 0; --cycles) {
    std::array<float, period> sum{};
    for (mydsp& voice : voices) {
      std::array<float, period> frames;
      float* channel = frames.data();
      voice.compute(period, nullptr, &channel);
      for (int i = 0; i < period; ++i) sum[i] += 0.01F * frames[i];
    }
    file.write(reinterpret_cast<const char*>(sum.data()), sizeof sum);
  }
}
