// Events for the tests of the queues.
#pragma once

#include <cstdint>
#include <vector>

#include "io/live/event_queue.hpp"

namespace racksynth::test {

inline Event queued_midi(int status, int data1, int data2, SourceId from = source::first_device) {
  const auto byte = [](int value) { return static_cast<std::uint8_t>(value); };
  return {.source = from, .body = event::Midi{byte(status), byte(data1), byte(data2)}};
}

/// An event that is never coalesced and always delivered, and carries a number.
inline Event numbered_event(std::uint32_t number) { return {.body = event::KeepPatch{0, number}}; }

inline std::uint32_t number_of(const Event& event) {
  return std::get<event::KeepPatch>(event.body).request;
}

inline void fill_ring(EventQueue& queue) {
  for (std::uint32_t i = 0; i < EventQueue::ring_events; ++i) queue.push(numbered_event(i));
}

inline std::vector<Event> drain_queue(EventQueue& queue) {
  std::vector<Event> events;
  for (queue.flush(); queue.front() != nullptr; queue.flush()) {
    events.push_back(*queue.front());
    queue.pop();
  }
  return events;
}

}  // namespace racksynth::test
