// Events in, sound out: the one call that live play and `render` both drive.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "engine/event.hpp"
#include "engine/notice.hpp"
#include "engine/realtime.hpp"
#include "engine/schedule/scheduler.hpp"

namespace racksynth {

struct StereoOutput {
  float* left = nullptr;
  float* right = nullptr;
};

/// What an outside transport says at the start of a cycle.
struct Transport {
  double beats_per_minute = 120;
  std::optional<double> beat;  ///< Quarter notes, while it rolls.
};

/// One period. Every buffer has `frames` frames, and every output given is overwritten.
struct Cycle {
  int frames = 0;
  /// Sorted by frame. Each takes effect at the first block that starts at or after its frame; one
  /// past the end counts as being at the end.
  std::span<const Event> events;
  const float* input_left = nullptr;  ///< Null for silence. Patches hear inputs one block late.
  const float* input_right = nullptr;
  StereoOutput output;
  std::array<StereoOutput, max_parts> part_outputs{};  ///< Null where a part has none.
  bool deadline = false;  ///< False offline and in freewheel: nothing is shed or counted late.
  std::optional<Transport> transport;
};

/// Peaks are linear, and fall by 20 dB in about a third of a second.
struct Meter {
  float left = 0;
  float right = 0;
};

struct EngineStatus {
  struct Part {
    int voices = 0;  ///< Those of patches that are ringing out included.
    Meter peak;      ///< After volume, pan and mute.
  };

  std::array<Part, max_parts> parts{};
  int voices = 0;
  Meter peak;              ///< Of the main outputs.
  float limiter_gain = 1;  ///< Below 1 while the main limiter works.
  std::uint64_t resets = 0;
  float beats_per_minute = 120;
  std::uint64_t frames = 0;  ///< Since the engine was built.
  LoadReport load;
};

/// Built for one sample rate, with no parts: see engine/handover.hpp. It is built and destroyed
/// off the audio thread, and frees all that it was handed.
class Engine {
 public:
  /// Every event takes a bounded time. Under a deadline, leave those past this many for later.
  static constexpr std::size_t max_events_per_cycle = 1024;
  static constexpr std::size_t scope_frames = 4096;
  /// The longest that a note waits for the patch of a program change.
  static constexpr double program_wait_seconds = 0.1;

  explicit Engine(const SchedulerOptions& options);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  // The audio thread, or any one thread while there is none.

  /// The output is the same however time is cut into cycles.
  void process(const Cycle& cycle);
  /// Applies an event between cycles, as if it were at frame 0 of the next.
  void handle(const Event& event);

  /// Makes the caller's own work around process(), such as draining queues, count towards the
  /// cycle's load and run in a RealtimeScope. Without one, process() measures only itself.
  class CycleScope {
   public:
    CycleScope(Engine& engine, int frames, bool deadline);
    CycleScope(const CycleScope&) = delete;
    CycleScope& operator=(const CycleScope&) = delete;
    ~CycleScope();

   private:
    RealtimeScope realtime_;
    Engine& engine_;
  };

  // The control thread.

  /// If it falls behind, only the newest of each value and of each part's program is kept.
  std::optional<Notice> next_notice();
  /// Frees the objects that the audio thread has finished with, and returns how many.
  std::size_t free_retired();
  /// See Scheduler::set_worker_priority.
  bool set_worker_priority(int priority);

  // Any thread.

  [[nodiscard]] double rate() const;
  /// Whether next_notice or free_retired has work, so that the callback can wake their caller.
  [[nodiscard]] bool needs_attention() const;
  [[nodiscard]] EngineStatus status() const;
  /// Whether, as of the last cycle, no note was waiting and no voice or effect was sounding.
  [[nodiscard]] bool idle() const;
  /// Copies the newest frames of the main outputs: spans of one length, at most scope_frames.
  void read_scope(std::span<float> left, std::span<float> right) const;

 private:
  class Core;
  std::unique_ptr<Core> core_;
};

}  // namespace racksynth
