// A Standard MIDI File, and its events through an engine.
#include <vector>

#include "fuzz/fuzzing.hpp"
#include "io/midi_file.hpp"

void racksynth::fuzz::try_input(std::string_view bytes) {
  const Song song = parse_midi_file(bytes, "mid");
  std::vector<Event> events;
  double seconds = 0;
  for (const SongEvent& event : song.events) {
    require(event.seconds >= seconds && event.seconds <= song.seconds, "events are in order");
    seconds = event.seconds;
    events.push_back({.source = source::file, .body = event.body});
  }
  play_events(events);
}
