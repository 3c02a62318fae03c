// One block of several instruments, as tasks that any thread may run in any order.
#pragma once

#include <atomic>
#include <span>
#include <vector>

#include "engine/schedule/scheduler.hpp"
#include "engine/schedule/worker_pool.hpp"

namespace racksynth {

/// A task is one group of voices. Whoever finishes an instrument's last group runs its effects.
class BlockBatch final : public WorkerPool::Batch {
 public:
  BlockBatch();

  /// Begins the instruments' block, and returns the number of tasks. With a `clock` they are timed.
  int begin(std::span<Instrument* const> instruments, const BlockContext& context, Clock clock);
  void run_task(int task, int thread) override;
  /// After a timed block, teaches each instrument's cost model what it took, and returns the sum.
  float learn();

 private:
  struct alignas(64) Entry {
    Instrument* instrument = nullptr;
    int voices = 0;
    int jobs = 0;
    std::atomic<int> jobs_left{0};
    std::atomic<std::int64_t> voice_nanoseconds{0};
    std::int64_t effect_nanoseconds = 0;
  };
  struct Task {
    Entry* entry;
    int job;
  };

  [[nodiscard]] std::int64_t now() const { return clock_ != nullptr ? clock_() : 0; }

  std::vector<Entry> entries_;
  std::size_t entry_count_ = 0;
  std::vector<Task> tasks_;  // Never grows.
  Clock clock_ = nullptr;
};

}  // namespace racksynth
