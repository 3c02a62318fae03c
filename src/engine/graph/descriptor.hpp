// What a module type offers. Validation, OSC, the panel, the reference page and the generic tests
// all read this and nothing else.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace racksynth {

enum class Unit : std::uint8_t {
  none,
  gain,
  seconds,       ///< Modulated in octaves.
  hertz,         ///< Modulated in octaves.
  hertz_offset,  ///< A signed difference in hertz, modulated in hertz.
  semitones,
  cents,
  decibels,
};

/// How a fader's travel maps onto a range.
enum class Taper : std::uint8_t {
  linear,
  exponential,  ///< Equal ratios for equal travel. Needs a positive range.
  cubic,        ///< Fine near zero; for wide ranges that include it.
};

enum class ParamKind : std::uint8_t {
  number,   ///< Continuous: smoothed, and open to modulation.
  integer,  ///< A whole number.
  choice,   ///< An index into `choices`.
  toggle,   ///< 0 or 1.
  list,     ///< Up to `max_length` numbers, each a parameter of its own: `levels.1`, `levels.2`...
  data,     ///< Read once at load, such as a file's name.
};

struct ParamSpec {
  std::string name;
  ParamKind kind = ParamKind::number;
  Unit unit = Unit::none;
  float min = 0;
  float max = 1;
  float initial = 0;
  Taper taper = Taper::linear;
  std::string help;
  std::vector<std::string> choices;
  int max_length = 0;

  [[nodiscard]] bool continuous() const {
    return kind == ParamKind::number || kind == ParamKind::list;
  }
  [[nodiscard]] bool modulated_in_octaves() const {
    return unit == Unit::seconds || unit == Unit::hertz;
  }

  // These three are safe on the audio thread.

  /// `value` brought into range, and rounded unless continuous.
  [[nodiscard]] float constrain(float value) const;
  /// The value at `position`, 0 to 1 along the taper.
  [[nodiscard]] float from_normal(float position) const;
  [[nodiscard]] float to_normal(float value) const;
};

/// The value at `position`, 0 to 1, of a travel from `first` to `last`; either may be the larger.
float along_taper(Taper taper, float first, float last, float position);
/// The inverse of along_taper, clamped to 0..1.
float position_on_taper(Taper taper, float first, float last, float value);

/// "Hz", "s" and so on; empty for a bare number.
std::string_view unit_symbol(Unit unit);

ParamSpec choice_param(std::string name, std::vector<std::string> choices, std::string help,
                       int initial = 0);
ParamSpec toggle_param(std::string name, bool initial, std::string help);
ParamSpec data_param(std::string name, std::string help);

struct InputSpec {
  std::string name;
  std::string help;
  bool stereo = false;       ///< Takes both channels at once; a mono source feeds both.
  bool closes_loop = false;  ///< A cycle through this input takes its one block of delay here.
};

enum class OutputRate : std::uint8_t {
  audio,
  slow,      ///< One value a block, ramped by whoever reads it.
  as_needed  ///< Slow unless an input or a parameter is at audio rate. Written with Pack::emit.
};

struct OutputSpec {
  std::string name;
  std::string help;
  bool stereo = false;
  OutputRate rate = OutputRate::audio;
};

/// A module with no stereo output is mono, and runs once per channel when it is fed stereo.
/// The first output is the one meant by the module's bare name.
struct Descriptor {
  std::string type;
  std::string category;  ///< "oscillator", "filter", "shaper", "control", "mixing" or "effect".
  std::string summary;
  std::vector<InputSpec> inputs;
  std::vector<OutputSpec> outputs;
  std::vector<ParamSpec> params;
};

}  // namespace racksynth
