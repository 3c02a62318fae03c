// The pitch of every key.
#pragma once

#include <array>
#include <optional>

#include "engine/midi/numbers.hpp"

namespace racksynth {

/// A plain value that any thread may use. Pitches are equal-tempered semitones: 69 is 440 Hz.
class Tuning {
 public:
  /// Twelve equal steps to the octave, with A4 at 440 Hz.
  Tuning();

  /// With no `pitch` the key is silent.
  void set(int key, std::optional<float> pitch);
  /// Moves every key by the interval from 440 Hz to `a4_hz`.
  void move_reference(double a4_hz);

  /// A fractional key lies between its neighbours. None for a silent key or one outside 0 to 127.
  [[nodiscard]] std::optional<float> pitch(float key) const;

  bool operator==(const Tuning&) const = default;

 private:
  std::array<std::optional<float>, midi_keys> pitches_;
};

/// The pitch, in semitones, of a frequency.
double pitch_of_hz(double hz);

}  // namespace racksynth
