// The way from one producer to the audio thread.
//
// The audio thread sees only a wait-free ring. What does not fit there waits in a backlog on the
// producer's side, where only the newest value of each control is kept. If the backlog fills too,
// notes and values are dropped and counted, but whatever lets go of a note still arrives.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "engine/event.hpp"
#include "io/live/wakeup.hpp"

namespace racksynth {

/// Microseconds on the steady clock. It wraps every 71 minutes: compare with `microseconds_after`.
using Stamp = std::uint32_t;

Stamp stamp_of(std::chrono::steady_clock::time_point time);
Stamp stamp_now();

/// How long after `reference` the `stamp` is; negative if it is before.
constexpr std::int32_t microseconds_after(Stamp reference, Stamp stamp) {
  return static_cast<std::int32_t>(stamp - reference);
}

/// Each has a queue. Events keep their order of arrival across queues, unless one is flooded.
enum class Producer : std::uint8_t { control, sequencer, osc, panel };
inline constexpr std::size_t producer_count = 4;

class EventQueue {
 public:
  static constexpr std::size_t ring_events = 1023;
  /// A backlog takes this many values, and as many other events that may be lost.
  static constexpr std::size_t backlog_events = 2048;

  EventQueue();
  EventQueue(const EventQueue&) = delete;
  EventQueue& operator=(const EventQueue&) = delete;
  /// Frees the hand-overs that were never delivered.
  ~EventQueue();

  // Any thread but the audio thread. Callers take turns on a lock that the consumer never touches.

  /// Keeps the time of arrival in the event's `frame`. Never waits for the consumer.
  void push(const Event& event, Stamp arrival = stamp_now());
  /// Moves as much of the backlog as fits into the ring, as every push does too. True if some is
  /// left.
  bool flush();
  /// Has `wakeup` signalled whenever a backlog begins, since somebody must then flush.
  void announce_backlog(const Wakeup& wakeup);

  // The consumer.

  /// Null if the ring is empty.
  [[nodiscard]] const Event* front();
  void pop();

  /// Any thread. A value that a newer one replaced does not count.
  [[nodiscard]] std::uint64_t dropped() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace racksynth
