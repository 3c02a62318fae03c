#include "io/midi_file.hpp"

#include <algorithm>
#include <cstdint>
#include <set>

#include "engine/input_error.hpp"
#include "io/midi_track.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

class SongReader {
 public:
  SongReader(std::string_view bytes, const std::string& file) : rest_(bytes), file_(file) {}

  Song read() {
    read_header();
    read_chunks();
    std::stable_sort(events_.begin(), events_.end(),
                     [](const TickEvent& a, const TickEvent& b) { return a.tick < b.tick; });
    return timed();
  }

 private:
  static constexpr std::size_t chunk_header_bytes = 8;
  static constexpr std::uint32_t usual_beat_microseconds = 500'000;
  static constexpr std::string_view track_tag = "MTrk";

  [[noreturn]] void fail(const std::string& reason) const { throw InputError({file_}, reason); }

  void read_header() {
    if (rest_.empty()) fail("the file is empty");
    if (rest_.size() > max_midi_file_bytes) {
      fail("a MIDI file may have at most " + std::to_string(max_midi_file_bytes >> 20U) + " MiB");
    }
    // Besides RIFF, old Macintosh files come with 128 bytes in front.
    const bool riff = rest_.starts_with("RIFF") && rest_.find("RMID") == chunk_header_bytes;
    const std::size_t start = rest_.find("MThd");
    if (start == std::string_view::npos || (start > 128 && !riff)) {
      fail(R"(not a Standard MIDI File: it does not begin with "MThd")");
    }
    rest_.remove_prefix(start);

    constexpr std::size_t fields_bytes = 6;
    if (rest_.size() < chunk_header_bytes + fields_bytes) fail("the header is cut short");
    format_ = big_endian(rest_.substr(8, 2));
    declared_tracks_ = big_endian(rest_.substr(10, 2));
    if (format_ > 2) fail("MIDI file format " + std::to_string(format_) + " is not 0, 1 or 2");
    read_division(big_endian(rest_.substr(12, 2)));
    const std::size_t length = big_endian(rest_.substr(4, 4));
    const bool longer = length > fields_bytes && starts_chunk(chunk_header_bytes + length);
    rest_.remove_prefix(chunk_header_bytes + (longer ? length : fields_bytes));
  }

  void read_division(std::uint32_t division) {
    if (division < 0x8000) {
      ticks_per_beat_ = division;
    } else {
      const std::uint32_t frames = 256 - (division >> 8U);
      if (frames != 24 && frames != 25 && frames != 29 && frames != 30) {
        fail("the SMPTE rate is " + std::to_string(frames) + ", not 24, 25, 29 or 30");
      }
      ticks_per_second_ = (frames == 29 ? 30000.0 / 1001 : frames) * (division & 0xFFU);
    }
    if (ticks_per_beat_ == 0 && ticks_per_second_ == 0) fail("the time division is zero");
  }

  /// Whether the file ends at `offset`, or has a chunk there that can be believed.
  [[nodiscard]] bool starts_chunk(std::size_t offset) const {
    if (offset > rest_.size() || rest_.size() - offset < chunk_header_bytes) {
      return offset == rest_.size();
    }
    const std::string_view tag = rest_.substr(offset, 4);
    return tag == track_tag ||
           (std::all_of(tag.begin(), tag.end(), [](char c) { return c >= ' ' && c <= '~'; }) &&
            big_endian(rest_.substr(offset + 4, 4)) <= rest_.size() - offset - chunk_header_bytes);
  }

  void read_chunks() {
    std::size_t tracks = 0;
    bool any_readable = false;
    while (rest_.size() >= chunk_header_bytes) {
      if (!starts_chunk(0)) {
        rest_.remove_prefix(std::min(rest_.find(track_tag), rest_.size()));
        continue;
      }
      const bool is_track = rest_.starts_with(track_tag);
      std::size_t length = big_endian(rest_.substr(4, 4));
      rest_.remove_prefix(chunk_header_bytes);
      if (!starts_chunk(length)) {
        // The length is wrong, or stray bytes follow; the next track is the only sure boundary.
        if (is_track && length > rest_.size()) repairs_.insert("a track is shorter than it says");
        length = std::min(rest_.find(track_tag), rest_.size());
      }
      if (is_track) {
        any_readable = add_track(rest_.substr(0, length)) || any_readable;
        ++tracks;
      }
      rest_.remove_prefix(length);
    }
    if (tracks == 0) fail("the file has no tracks");
    if (!any_readable) fail("no track has an event that can be read");
    if (tracks < declared_tracks_) repairs_.insert("there are fewer tracks than the header says");
  }

  /// In format 2 the tracks are pieces of their own, which are played one after another.
  bool add_track(std::string_view bytes) {
    const std::uint64_t first_tick = format_ == 2 ? last_tick_ : 0;
    if (first_tick > 0) {
      events_.push_back({.tick = first_tick, .beat_microseconds = usual_beat_microseconds});
    }
    const TrackExtent extent = read_track(bytes, first_tick, max_song_events, events_, repairs_);
    if (events_.size() > max_song_events) {
      fail("a song may have at most " + std::to_string(max_song_events) + " events");
    }
    last_tick_ = std::max(last_tick_, extent.last_tick);
    return extent.bytes > 0 || bytes.empty();
  }

  [[nodiscard]] Song timed() const {
    // Times count from the last change of tempo, so that rounding does not add up.
    std::uint64_t origin_tick = 0;
    double origin_seconds = 0;
    double beat_seconds = usual_beat_microseconds / 1e6;
    const auto seconds_at = [&](std::uint64_t tick) {
      const auto ticks = static_cast<double>(tick - origin_tick);
      return origin_seconds + (ticks_per_beat_ > 0 ? ticks * beat_seconds / ticks_per_beat_
                                                   : ticks / ticks_per_second_);
    };

    Song song{.repairs = {repairs_.begin(), repairs_.end()}};
    song.events.reserve(events_.size());
    for (const TickEvent& each : events_) {
      SongEvent& added = song.events.emplace_back(SongEvent{seconds_at(each.tick), each.body});
      if (each.beat_microseconds == 0) continue;
      origin_tick = each.tick;
      origin_seconds = added.seconds;
      beat_seconds = each.beat_microseconds / 1e6;
      added.body = event::SetValue{target_of(Target::Kind::tempo, master_part),
                                   static_cast<float>(60 / beat_seconds)};
    }
    song.seconds = seconds_at(last_tick_);
    if (song.seconds > max_song_hours * 3600) {
      fail("a song may last at most " + std::to_string(max_song_hours) + " hours");
    }
    return song;
  }

  std::string_view rest_;
  const std::string& file_;
  std::uint32_t format_ = 0;
  std::uint32_t declared_tracks_ = 0;
  double ticks_per_beat_ = 0;  ///< One of these two is 0.
  double ticks_per_second_ = 0;
  std::uint64_t last_tick_ = 0;
  std::vector<TickEvent> events_;
  std::set<std::string> repairs_;
};

}  // namespace

Song parse_midi_file(std::string_view bytes, const std::string& file) {
  return SongReader(bytes, file).read();
}

Song read_midi_file(const std::filesystem::path& file) {
  return parse_midi_file(read_file(file, max_midi_file_bytes), file.string());
}

}  // namespace racksynth
