// Renders instruments within a deadline: shares their jobs among threads, measures what they cost,
// and sheds voices before a cycle would be late.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "engine/block.hpp"

namespace racksynth {

class Instrument;

/// Nanoseconds on a steady clock.
using Clock = std::int64_t (*)();
std::int64_t steady_nanoseconds();

/// The thread count that suits this host.
int default_thread_count();

struct SchedulerOptions {
  double rate = 48000;
  int threads = 1;  ///< The audio thread included.
  bool shedding = true;
  Clock clock = steady_nanoseconds;
};

/// Counts run from the scheduler's construction.
struct LoadReport {
  float load = 0;       ///< Smoothed share of the period that a cycle takes.
  float peak_load = 0;  ///< The highest of the last second or so.
  std::uint64_t cycles = 0;
  std::uint64_t late = 0;  ///< Cycles that took longer than their period.
  std::uint64_t shed_released = 0;
  std::uint64_t shed_pedalled = 0;
  std::uint64_t shed_held = 0;
  bool economy = false;  ///< Optional quality is lowered.

  [[nodiscard]] std::uint64_t shed() const { return shed_released + shed_pedalled + shed_held; }
};

/// Built and destroyed off the audio thread. The other calls belong to it, except where noted.
class Scheduler {
 public:
  explicit Scheduler(const SchedulerOptions& options);
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  ~Scheduler();

  /// The most instruments that one call of render takes.
  static constexpr int max_instruments = 128;

  /// Brackets all the work of one period. With no `deadline` (offline, or freewheeling) nothing
  /// is shed and nothing counts as late.
  void begin_cycle(int frames, bool deadline);
  void end_cycle();

  /// One block of each instrument, left in its output(). Call it after the block's events.
  void render(std::span<Instrument* const> instruments, const BlockContext& context);

  /// Any thread.
  [[nodiscard]] LoadReport report() const;

  /// Control thread: gives the workers the audio thread's SCHED_FIFO priority, or with 0 the
  /// ordinary one. Under a deadline, workers that were refused it are not used.
  bool set_worker_priority(int priority);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace racksynth
