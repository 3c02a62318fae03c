// MIDI that the audio callback itself receives, kept until the engine has time for it.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>

#include "engine/event.hpp"
#include "io/live/ring.hpp"

namespace racksynth {

class MidiInbox {
 public:
  static constexpr std::size_t capacity = 4095;

  // The audio callback.

  /// Comes before the messages of each cycle.
  void begin_cycle(int frames);
  /// One whole message, or any piece of a System Exclusive one. What is neither is ignored.
  void add(std::uint32_t frame, std::span<const std::uint8_t> bytes);
  /// A sender has gone: lets go of everything, after the messages that are waiting.
  void release_all();
  /// Where a waiting event belongs in this cycle: at 0 if it is left from an earlier one.
  [[nodiscard]] std::uint32_t frame_in_cycle(const Event& event) const;

  // Whichever thread runs the engine.

  [[nodiscard]] const Event* front() { return ring_.front(); }
  void pop() { ring_.pop(); }

  /// Any thread.
  [[nodiscard]] std::uint64_t dropped() const { return dropped_; }

 private:
  void push(std::uint32_t frame, const Event::Body& body);

  Ring<Event, capacity> ring_;
  std::uint32_t cycle_start_ = 0;  // A running count of frames, which wraps.
  std::uint32_t cycle_frames_ = 0;
  bool release_owed_ = false;
  std::atomic<std::uint64_t> dropped_ = 0;
};

}  // namespace racksynth
