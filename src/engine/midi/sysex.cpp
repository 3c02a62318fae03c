#include "engine/midi/sysex.hpp"

#include <algorithm>
#include <initializer_list>

namespace racksynth {
namespace {

using SysExBytes = std::span<const std::uint8_t>;

constexpr int universal_later = 0x7E;
constexpr int universal_now = 0x7F;
constexpr int roland = 0x41;
constexpr int yamaha = 0x43;
constexpr std::size_t tuning_name_bytes = 16;

/// Takes `prefix` off the front of `bytes`, if it is there.
bool take_prefix(SysExBytes& bytes, std::initializer_list<std::uint8_t> prefix) {
  if (bytes.size() < prefix.size() || !std::equal(prefix.begin(), prefix.end(), bytes.begin())) {
    return false;
  }
  bytes = bytes.subspan(prefix.size());
  return true;
}

SysExBytes after(SysExBytes bytes, std::size_t count) {
  return bytes.subspan(std::min(count, bytes.size()));
}

/// Fourteen bits as -1 to nearly 1.
float centred(int high, int low) { return static_cast<float>((high << 7 | low) - 8192) / 8192; }

float from_cents_byte(int byte) { return static_cast<float>(byte - 64) / 100; }

/// A semitone and a 14-bit fraction. The highest value means "no change".
std::optional<float> mts_pitch(SysExBytes three) {
  if (three[0] == 0x7F && three[1] == 0x7F && three[2] == 0x7F) return std::nullopt;
  return static_cast<float>(three[0]) + static_cast<float>(three[1] << 7 | three[2]) / 16384;
}

// Senders disagree about what a dump's checksum covers, so it is not checked.
std::optional<SysExMeaning> read_key_dump(SysExBytes data) {
  if (data.size() < 3 * std::size_t{midi_keys}) return std::nullopt;
  sysex::KeyTuning tuning;
  for (std::size_t key = 0; key < midi_keys; ++key) {
    tuning.pitches[key] = mts_pitch(data.subspan(3 * key));
  }
  return tuning;
}

std::optional<SysExMeaning> read_key_changes(SysExBytes data, bool now) {
  if (data.empty() || data.size() < 1 + 4 * std::size_t{data[0]}) return std::nullopt;
  sysex::KeyTuning tuning{.sounding_notes = now};
  for (std::size_t i = 0; i < data[0]; ++i) {
    tuning.pitches[data[1 + 4 * i]] = mts_pitch(data.subspan(2 + 4 * i));
  }
  return tuning;
}

std::optional<SysExMeaning> read_octave(SysExBytes data, bool two_bytes, int channels, bool now) {
  if (data.size() < (two_bytes ? 24U : 12U)) return std::nullopt;
  sysex::OctaveTuning tuning{static_cast<std::uint16_t>(channels), {}, now};
  for (std::size_t i = 0; i < 12; ++i) {
    tuning.semitones[i] =
        two_bytes ? centred(data[2 * i], data[2 * i + 1]) : from_cents_byte(data[i]);
  }
  return tuning;
}

/// There is one tuning, so the program and bank numbers that come first are skipped.
std::optional<SysExMeaning> read_tuning(int form, SysExBytes data, bool now) {
  switch (form) {
    case 1:
      return read_key_dump(after(data, 1 + tuning_name_bytes));
    case 2:
      return read_key_changes(after(data, 1), now);
    case 4:
      return read_key_dump(after(data, 2 + tuning_name_bytes));
    case 5:
    case 6:
      return read_octave(after(data, 2 + tuning_name_bytes), form == 6, 0xFFFF, false);
    case 7:
      return read_key_changes(after(data, 2), now);
    case 8:
    case 9:
      if (data.size() < 3) return std::nullopt;
      return read_octave(after(data, 3), form == 9, (data[0] & 3) << 14 | data[1] << 7 | data[2],
                         now);
    default:
      return std::nullopt;
  }
}

std::optional<SysExMeaning> read_universal(SysExBytes body, bool now) {
  if (take_prefix(body, {0x08}) && !body.empty()) return read_tuning(body[0], after(body, 1), now);
  if (!now) {
    const bool general_midi = body.size() == 2 && body[0] == 0x09 && body[1] >= 1 && body[1] <= 3;
    return general_midi ? std::optional<SysExMeaning>(sysex::Reset{}) : std::nullopt;
  }
  if (body.size() != 4 || body[0] != 0x04) return std::nullopt;
  const int low = body[2];
  const int high = body[3];
  switch (body[1]) {
    case 1:
      return sysex::MasterVolume{std::min(1.0F, static_cast<float>(high << 7 | low) / (127 << 7))};
    case 3:
      return sysex::MasterTuning{false, centred(high, low)};
    case 4:
      return sysex::MasterTuning{true, static_cast<float>(high - 64)};
    default:
      return std::nullopt;
  }
}

/// A GS "data set": an address of three bytes, data, and a checksum.
std::optional<SysExMeaning> read_gs(SysExBytes body) {
  if (!take_prefix(body, {0x42, 0x12}) || body.size() < 5) return std::nullopt;
  body = body.first(body.size() - 1);
  if (take_prefix(body, {0x40, 0x00, 0x7F}) || take_prefix(body, {0x00, 0x00, 0x7F})) {
    return sysex::Reset{};
  }
  if (take_prefix(body, {0x40, 0x00, 0x04})) {
    return sysex::MasterVolume{static_cast<float>(body[0]) / 127};
  }
  constexpr std::size_t first_note = 0x40;
  if (body[0] != 0x40 || (body[1] & 0xF0) != 0x10 || body[2] < first_note ||
      body[2] >= first_note + 12) {
    return std::nullopt;
  }
  // GS numbers its parts with the drums, channel 10, first.
  const int block = body[1] & 0x0F;
  int channel = block < 10 ? block - 1 : block;
  if (block == 0) channel = 9;
  sysex::OctaveTuning tuning{static_cast<std::uint16_t>(1 << channel)};
  for (std::size_t i = 3, note = body[2] - first_note; i < body.size() && note < 12; ++i, ++note) {
    tuning.semitones[note] = from_cents_byte(body[i]);
  }
  return tuning;
}

}  // namespace

std::optional<SysExMeaning> read_sysex(std::span<const std::uint8_t> message) {
  if (message.size() < 4) return std::nullopt;
  const int maker = message[0];
  SysExBytes body = message.subspan(2);
  if (maker == universal_later || maker == universal_now) {
    return read_universal(body, maker == universal_now);
  }
  if (maker == roland) return read_gs(body);
  if (maker == yamaha && (message[1] & 0xF0) == 0x10 &&
      take_prefix(body, {0x4C, 0x00, 0x00, 0x7E, 0x00})) {
    return sysex::Reset{};
  }
  return std::nullopt;
}

std::optional<std::span<const std::uint8_t>> SysExAssembler::add(std::uint8_t byte) {
  if (byte >= status::clock) return std::nullopt;  // Real-time messages may come in between.
  const bool completes = open_ && byte == status::end_of_sysex;
  if (byte == status::sysex) {
    bytes_.clear();
    open_ = true;
  } else if (byte >= 0x80 || bytes_.full()) {
    open_ = false;
  } else if (open_) {
    bytes_.push_back(byte);
  }
  if (!completes) return std::nullopt;
  return std::span<const std::uint8_t>(bytes_.begin(), bytes_.size());
}

}  // namespace racksynth
