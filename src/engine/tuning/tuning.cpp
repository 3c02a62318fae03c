#include "engine/tuning/tuning.hpp"

#include <cmath>

namespace racksynth {

Tuning::Tuning() {
  for (int key = 0; key < midi_keys; ++key) pitches_[key] = static_cast<float>(key);
}

void Tuning::set(int key, std::optional<float> pitch) {
  if (key >= 0 && key < midi_keys) pitches_[key] = pitch;
}

void Tuning::move_reference(double a4_hz) {
  const double semitones = pitch_of_hz(a4_hz) - pitch_of_hz(440);
  for (std::optional<float>& pitch : pitches_) {
    if (pitch) pitch = static_cast<float>(*pitch + semitones);
  }
}

std::optional<float> Tuning::pitch(float key) const {
  if (!(key >= 0 && key < midi_keys)) return std::nullopt;
  const int below = static_cast<int>(key);
  const std::optional<float> low = pitches_[below];
  if (!low) return std::nullopt;
  const float high = below + 1 < midi_keys ? pitches_[below + 1].value_or(*low + 1) : *low + 1;
  return *low + (key - static_cast<float>(below)) * (high - *low);
}

double pitch_of_hz(double hz) { return 69 + 12 * std::log2(hz / 440); }

}  // namespace racksynth
