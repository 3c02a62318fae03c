// System Exclusive: putting messages together, and reading those that mean something here. For the
// audio thread. Device numbers are ignored, so racksynth answers to all of them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <variant>

#include "engine/event.hpp"
#include "engine/midi/numbers.hpp"
#include "engine/play/fixed_list.hpp"

namespace racksynth {
namespace sysex {

/// GM on or off, GM2 on, GS reset or XG on.
struct Reset {};
struct MasterVolume {
  float position = 1;  ///< 0 to 1.
};
struct MasterTuning {
  bool coarse = false;
  float semitones = 0;
};
struct KeyTuning {
  std::array<std::optional<float>, midi_keys> pitches{};  ///< None where a key is left alone.
  bool sounding_notes = false;                            ///< They move too.
};
struct OctaveTuning {
  std::uint16_t channels = 0xFFFF;
  std::array<std::optional<float>, 12> semitones{};  ///< Offsets, from C.
  bool sounding_notes = false;
};

}  // namespace sysex

using SysExMeaning = std::variant<sysex::Reset, sysex::MasterVolume, sysex::MasterTuning,
                                  sysex::KeyTuning, sysex::OctaveTuning>;

/// `message` is what lies between F0 and F7. None if it is unknown or cut short.
std::optional<SysExMeaning> read_sysex(std::span<const std::uint8_t> message);

class SysExAssembler {
 public:
  /// Longer messages are skipped; the longest that read_sysex knows has 515 bytes.
  static constexpr std::size_t max_bytes = 640;

  /// Returns the message that `byte` completes, if any. It lasts until the next call.
  std::optional<std::span<const std::uint8_t>> add(std::uint8_t byte);
  void abandon() { open_ = false; }

 private:
  bool open_ = false;
  FixedList<std::uint8_t, max_bytes> bytes_;
};

}  // namespace racksynth
