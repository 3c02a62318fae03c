// One track of a Standard MIDI File, read as leniently as players do. Only for io/midi_file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "engine/event.hpp"

namespace racksynth {

struct TickEvent {
  std::uint64_t tick = 0;
  Event::Body body;
  std::uint32_t beat_microseconds = 0;  ///< If not 0, this is a change of tempo and has no body.
};

struct TrackExtent {
  std::uint64_t last_tick = 0;
  std::size_t bytes = 0;  ///< Up to the end of the last whole event.
};

/// The number in `bytes`, at most four of them, highest first.
std::uint32_t big_endian(std::string_view bytes);

/// Appends the track's events, counting from `first_tick`, and stops early once there are more
/// than `max_events`. A track that breaks off is given note-offs for what it left sounding.
TrackExtent read_track(std::string_view bytes, std::uint64_t first_tick, std::size_t max_events,
                       std::vector<TickEvent>& events, std::set<std::string>& repairs);

}  // namespace racksynth
