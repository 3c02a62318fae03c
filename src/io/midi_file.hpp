// Standard MIDI Files of format 0, 1 and 2, bare or wrapped in RIFF. Never on the audio thread.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "engine/event.hpp"

namespace racksynth {

inline constexpr std::size_t max_midi_file_bytes = std::size_t{16} << 20U;
inline constexpr std::size_t max_song_events = 2'000'000;
inline constexpr int max_song_hours = 3;

struct SongEvent {
  double seconds = 0;
  Event::Body body;  ///< A channel message, a piece of SysEx, or a new tempo.
};

struct Song {
  std::vector<SongEvent> events;  ///< In order of time, then of track.
  double seconds = 0;             ///< Up to the last event of any kind, a track's end included.
  /// What was wrong with the file and has been worked around; each kind of fault once.
  std::vector<std::string> repairs;
};

/// `file` names the bytes in errors. Throws InputError for a file past repair or past a limit.
Song parse_midi_file(std::string_view bytes, const std::string& file);

Song read_midi_file(const std::filesystem::path& file);

}  // namespace racksynth
