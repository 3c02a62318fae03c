// Gathers one cycle's events from every queue, in order and in bounded time.
// For whichever thread runs the engine.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "engine/engine.hpp"
#include "io/live/event_queue.hpp"
#include "io/live/midi_inbox.hpp"

namespace racksynth {

/// Where a cycle lies in time. What arrived during the period before `start` is played at the same
/// place in this one: a fixed delay instead of a jitter of up to a period.
struct CycleTime {
  Stamp start = 0;  ///< Not in the future.
  int frames = 0;
  double rate = 48000;

  /// Nothing for an event that belongs to a later cycle.
  [[nodiscard]] std::optional<std::uint32_t> frame_of(Stamp arrival) const;
};

using EventQueues = std::array<EventQueue, producer_count>;

class EventMerge {
 public:
  /// Of events at one frame, those of an earlier queue come first.
  EventMerge(EventQueues& queues, MidiInbox& midi) : queues_(queues), midi_(midi) {}

  /// At most Engine::max_events_per_cycle, valid until the next call. The queues take turns, so a
  /// flooded one cannot hold up the others. With no `time`, everything is due at frame 0.
  std::span<const Event> take(const std::optional<CycleTime>& time) {
    return gather(time, time.has_value());
  }
  /// For a cycle that is detached from the clock. What is queued is due at frame 0, but the
  /// cycle's own MIDI keeps its place, as a sequencer that exports a song relies on.
  std::span<const Event> take_freewheeling() { return gather(std::nullopt, true); }

 private:
  static constexpr std::size_t capacity = Engine::max_events_per_cycle;

  struct Place {
    std::uint32_t frame;
    std::uint16_t queue;
    std::uint16_t index;  ///< In `taken_`.
  };

  std::span<const Event> gather(const std::optional<CycleTime>& time, bool place_midi);
  bool take_queued(std::size_t queue, const std::optional<CycleTime>& time);
  bool take_midi(bool timed);
  void keep(const Event& event, std::uint32_t frame, std::size_t queue);

  EventQueues& queues_;
  MidiInbox& midi_;
  std::size_t count_ = 0;
  std::array<Event, capacity> taken_{};
  std::array<Place, capacity> places_{};
  std::array<Event, capacity> sorted_{};
  std::array<std::uint32_t, producer_count + 1> last_frames_{};  // By queue, and for the inbox.
};

}  // namespace racksynth
