// One module between `input.left` and the output, in a voice or as an effect.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <random>
#include <string>

#include "support/catch.hpp"
#include "support/player.hpp"

namespace racksynth::test {

inline constexpr double two_pi = 2 * std::numbers::pi;

/// The module is called "it".
inline Patch processor(const std::string& type, Settings settings, Scope scope = Scope::effect) {
  settings.emplace_back("in", "input.left");
  Patch patch;
  return scope == Scope::voice ? patch.voice("it", type, settings)
                               : patch.effect("it", type, settings);
}

/// What the patch makes of `input` while a note is held.
inline Recording processed(const PatchSpec& patch, SampleView input, double rate = 48000) {
  Player player(patch, {.rate = rate});
  player.note_on(60);
  return player.feed(input);
}

inline std::size_t frames_in(double seconds, double rate = 48000) {
  return static_cast<std::size_t>(std::lround(seconds * rate));
}

inline Samples unit_impulse(double seconds, double rate = 48000) {
  Samples samples(frames_in(seconds, rate));
  samples[0] = 1;
  return samples;
}

/// A whole number of blocks, the same on every call.
inline Samples seeded_noise(double seconds, float amplitude = 0.5F, double rate = 48000) {
  std::minstd_rand generator(7);  // NOLINT(cert-msc32-c, cert-msc51-cpp)
  std::uniform_real_distribution<float> uniform(-amplitude, amplitude);
  Samples samples(frames_in(seconds, rate) / block_frames * block_frames);
  for (float& sample : samples) sample = uniform(generator);
  return samples;
}

inline SampleView between(const Samples& samples, double from_seconds, double to_seconds,
                          double rate = 48000) {
  return SampleView(samples).subspan(frames_in(from_seconds, rate),
                                     frames_in(to_seconds - from_seconds, rate));
}

/// The largest second difference. A sine's is small, so a click on one stands out even more here
/// than in largest_step.
inline double largest_kink(SampleView samples) {
  double largest = 0;
  for (std::size_t i = 2; i < samples.size(); ++i) {
    largest = std::max<double>(largest, std::abs(samples[i] - 2 * samples[i - 1] + samples[i - 2]));
  }
  return std::isfinite(peak(samples)) ? largest : INFINITY;
}

/// The output around a change that is made while a 110 Hz sine passes through.
template <class Change>
Samples across_change(const PatchSpec& patch, float amplitude, Change change) {
  // The change falls between the sine's zero crossings.
  const Samples input = sine(110, amplitude, 2.0);
  const std::size_t split = frames_in(1.202);
  Player player(patch);
  player.note_on(60);
  Samples output = player.feed(SampleView(input).first(split)).left;
  output.erase(output.begin(), output.end() - 100);
  change(player);
  const Samples after = player.feed(SampleView(input).subspan(split)).left;
  output.insert(output.end(), after.begin(), after.end());
  return output;
}

inline Samples across_turn(const PatchSpec& patch, const std::string& path, float value,
                           float amplitude = 0.5F) {
  return across_change(patch, amplitude, [&](Player& player) { player.set(path, value); });
}

}  // namespace racksynth::test
