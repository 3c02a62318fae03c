#include "io/midi_track.hpp"

#include <algorithm>
#include <bitset>
#include <optional>

#include "engine/midi/numbers.hpp"

namespace racksynth {
namespace {

class TrackReader {
 public:
  TrackReader(std::string_view bytes, std::vector<TickEvent>& events,
              std::set<std::string>& repairs)
      : rest_(bytes), events_(events), repairs_(repairs) {}

  TrackExtent read(std::uint64_t first_tick, std::size_t max_events) {
    const std::size_t size = rest_.size();
    TrackExtent extent{first_tick};
    while (!ended_ && events_.size() <= max_events) {
      const std::optional<std::uint32_t> delta = quantity();
      tick_ = extent.last_tick + delta.value_or(0);
      if (!delta || !read_event()) break;
      extent = {tick_, size - rest_.size()};
    }
    if (!ended_) {
      repairs_.insert("a track breaks off before its end");
      tick_ = extent.last_tick;
      release_everything();
    }
    return extent;
  }

 private:
  static constexpr int meta = 0xFF;
  static constexpr int end_of_track = 0x2F;
  static constexpr int set_tempo = 0x51;

  std::optional<std::string_view> take(std::size_t count) {
    if (count > rest_.size()) return std::nullopt;
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  /// Seven bits a byte, in at most four bytes.
  std::optional<std::uint32_t> quantity() {
    std::uint32_t value = 0;
    for (int i = 0; i < 4; ++i) {
      const std::optional<std::string_view> next = take(1);
      if (!next) break;
      const std::uint32_t byte = big_endian(*next);
      value = value << 7U | (byte & 0x7FU);
      if (byte < 0x80) return value;
    }
    return std::nullopt;
  }

  std::optional<std::string_view> counted_bytes() {
    const std::optional<std::uint32_t> count = quantity();
    return count ? take(*count) : std::nullopt;
  }

  bool read_event() {
    if (rest_.empty()) return false;
    const auto first = static_cast<std::uint8_t>(rest_.front());
    // By the standard, meta events and SysEx cancel running status; many files assume otherwise.
    if (first < status::note_off) return running_status_ != 0 && read_channel_message();
    rest_.remove_prefix(1);
    if (first < status::sysex) {
      running_status_ = first;
      return read_channel_message();
    }
    if (first == meta) return read_meta();
    if (first == status::sysex || first == status::end_of_sysex) return read_exclusive(first);
    repairs_.insert("system messages that do not belong in a file were skipped");
    return take(status::data_bytes(first)).has_value();
  }

  bool read_channel_message() {
    const std::optional<std::string_view> data = take(status::data_bytes(running_status_));
    if (!data) return false;
    const auto seven_bits = [&](std::size_t index) {
      const std::uint32_t byte = big_endian(data->substr(index, 1));
      if (byte > 127) repairs_.insert("data bytes above 127 were taken as 127");
      return static_cast<std::uint8_t>(std::min(byte, 127U));
    };
    const event::Midi message{running_status_, seven_bits(0), seven_bits(1)};
    const int kind = status::kind_of(message.status);
    const int channel = status::channel_of(message.status);
    if (kind == status::note_on || kind == status::note_off) {
      keys_down_[channel * midi_keys + message.data1] =
          kind == status::note_on && message.data2 > 0;
    } else if (kind == status::control && message.data1 == cc::sustain) {
      pedals_down_[channel] = message.data2 >= cc::switch_on;
    }
    events_.push_back({tick_, message});
    return true;
  }

  bool read_meta() {
    const std::optional<std::string_view> type = take(1);
    if (!type) return false;
    const std::optional<std::string_view> data = counted_bytes();
    ended_ = big_endian(*type) == end_of_track;
    if (data && big_endian(*type) == set_tempo) {
      const std::uint32_t microseconds = data->size() < 3 ? 0 : big_endian(data->substr(0, 3));
      if (microseconds == 0) {
        repairs_.insert("an impossible tempo was skipped");
      } else {
        events_.push_back({.tick = tick_, .beat_microseconds = microseconds});
      }
    }
    return data || ended_;
  }

  /// An event that begins with F7 carries on an earlier one.
  bool read_exclusive(std::uint8_t first) {
    const std::optional<std::string_view> data = counted_bytes();
    if (!data) return false;
    std::vector<std::uint8_t> bytes(first == status::sysex ? 1 : 0, first);
    bytes.insert(bytes.end(), data->begin(), data->end());
    split_sysex(bytes, [&](const event::SysEx& piece) { events_.push_back({tick_, piece}); });
    return true;
  }

  void release_everything() {
    const auto send = [&](int kind, int channel, int number) {
      events_.push_back({tick_, event::Midi{static_cast<std::uint8_t>(kind | channel),
                                            static_cast<std::uint8_t>(number), 0}});
    };
    if (keys_down_.none() && pedals_down_.none()) return;
    for (int channel = 0; channel < midi_channels; ++channel) {
      for (int key = 0; key < midi_keys; ++key) {
        if (keys_down_[channel * midi_keys + key]) send(status::note_off, channel, key);
      }
      if (pedals_down_[channel]) send(status::control, channel, cc::sustain);
    }
  }

  std::string_view rest_;
  std::vector<TickEvent>& events_;
  std::set<std::string>& repairs_;
  std::uint64_t tick_ = 0;
  std::uint8_t running_status_ = 0;
  bool ended_ = false;
  std::bitset<std::size_t{midi_channels} * midi_keys> keys_down_;
  std::bitset<midi_channels> pedals_down_;
};

}  // namespace

std::uint32_t big_endian(std::string_view bytes) {
  std::uint32_t value = 0;
  for (const char byte : bytes) value = value << 8U | static_cast<std::uint8_t>(byte);
  return value;
}

TrackExtent read_track(std::string_view bytes, std::uint64_t first_tick, std::size_t max_events,
                       std::vector<TickEvent>& events, std::set<std::string>& repairs) {
  return TrackReader(bytes, events, repairs).read(first_tick, max_events);
}

}  // namespace racksynth
