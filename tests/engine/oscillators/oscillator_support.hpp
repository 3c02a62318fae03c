// What the tests of the table, additive and summation oscillators share.
#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <numbers>
#include <string>

#include "support/catch.hpp"
#include "support/player.hpp"

namespace racksynth::test {

inline constexpr double full_turn = 2 * std::numbers::pi;

/// At this rate a whole number of hertz is an exact phase step, so that an oscillator can be
/// compared with its formula frame by frame.
inline constexpr double exact_rate = 65536;

/// A patch of one module, named "osc".
inline Patch lone(const std::string& type, const Settings& settings = {}) {
  Patch patch;
  patch.voice("osc", type, settings);
  return patch;
}

/// Options under which file names mean these sounds.
inline CompileOptions with_sounds(const std::map<std::string, Sound>& sounds, double rate = 48000) {
  return {.rate = rate, .load_sound = [sounds](const std::string& name, const Location&, auto) {
            return std::make_shared<const Sound>(sounds.at(name));
          }};
}

/// A note from its first frame.
inline Recording whole_note(const PatchSpec& patch, float key, double seconds,
                            const CompileOptions& options = {}, float velocity = 1) {
  Player player(patch, options);
  player.note_on(key, velocity);
  return player.run(seconds);
}

/// `formula` at each frame's time in seconds.
inline Samples sampled(std::size_t frames, double rate,
                       const std::function<double(double)>& formula) {
  Samples samples(frames);
  for (std::size_t i = 0; i < frames; ++i) {
    samples[i] = static_cast<float>(formula(static_cast<double>(i) / rate));
  }
  return samples;
}

/// Why the patch is refused, or "" if it is not.
inline std::string refusal_of(const PatchSpec& patch, const CompileOptions& options = {}) {
  try {
    compile(patch, options);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

/// The largest sample left below about 2 kHz at 48 kHz. In a sound with nothing there, a click.
inline double low_band_peak(SampleView samples) {
  constexpr std::size_t taps = 128;
  std::vector<double> window(taps);
  for (std::size_t k = 0; k < taps; ++k) {
    // sin⁸ has a mean of 35/128, and side lobes that fall 54 dB an octave.
    window[k] = std::pow(std::sin(std::numbers::pi * static_cast<double>(k) / taps), 8) / 35;
  }
  Samples filtered;
  for (std::size_t i = 0; i + taps <= samples.size(); i += 4) {
    double sum = 0;
    for (std::size_t k = 0; k < taps; ++k) sum += window[k] * samples[i + k];
    filtered.push_back(static_cast<float>(sum));
  }
  return peak(filtered);
}

/// Plays `key` while it bends evenly to `semitones` in `seconds`, after the onset has passed.
inline Samples bent_note(const PatchSpec& patch, float key, float semitones, double seconds,
                         const CompileOptions& options = {}) {
  Player player(patch, options);
  player.instrument().start(
      {.key = key + semitones, .glide_from = key, .glide_seconds = static_cast<float>(seconds)});
  player.run(0.002);
  return player.run(seconds + 0.02).left;
}

}  // namespace racksynth::test
