// Live MIDI, as JACK delivers it. Each message in the input follows a byte that gives its length.
#include <algorithm>
#include <memory>
#include <vector>

#include "fuzz/fuzzing.hpp"
#include "io/live/midi_inbox.hpp"

void racksynth::fuzz::try_input(std::string_view bytes) {
  const auto inbox = std::make_unique<MidiInbox>();
  inbox->begin_cycle(1);
  while (!bytes.empty()) {
    const std::string_view message = bytes.substr(1, static_cast<std::uint8_t>(bytes.front()));
    // A copy of its own, so that reading past its end is caught.
    inbox->add(0, std::vector<std::uint8_t>(message.begin(), message.end()));
    bytes.remove_prefix(message.size() + 1);
  }
  std::vector<Event> events;
  for (; inbox->front() != nullptr; inbox->pop()) {
    events.push_back(*inbox->front());
    events.back().frame = 0;
  }
  play_events(events);
}
