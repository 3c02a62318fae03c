// Threads that help the audio thread through a batch of tasks, with no lock and no allocation.
#pragma once

#include <atomic>
#include <cstdint>
#include <thread>
#include <vector>

namespace racksynth {

/// The caller takes tasks from the front of a batch and the workers from the back, so it never
/// waits for a worker to wake, and a task tends to stay with the cache that holds its state.
class WorkerPool {
 public:
  class Batch {
   public:
    /// `thread` is 0 for the caller and counts from 1 for the workers.
    virtual void run_task(int task, int thread) = 0;

   protected:
    ~Batch() = default;
  };

  explicit WorkerPool(int workers);
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;
  ~WorkerPool();

  [[nodiscard]] int size() const { return static_cast<int>(threads_.size()); }
  /// Control thread. SCHED_FIFO at this priority, or with 0 the ordinary policy.
  bool set_priority(int priority);

  // Audio thread.

  /// Starts the workers spinning, ready for a batch.
  void wake();
  /// Lets them sleep now rather than when they tire of spinning.
  void rest();
  /// Returns when every task is done.
  void run(Batch& batch, int tasks);

 private:
  enum class End : std::uint8_t { front, back };

  bool run_one(End end, int thread);
  void work(int thread);

  /// The first task that nobody has taken, and in the high half one past the last.
  alignas(64) std::atomic<std::uint32_t> untaken_{0};
  Batch* batch_ = nullptr;
  alignas(64) std::atomic<int> unfinished_{0};
  alignas(64) std::atomic<std::uint32_t> wakeups_{0};  ///< The futex that workers sleep on.
  std::atomic<int> sleepers_{0};
  std::atomic<bool> resting_{true};
  std::atomic<bool> stopping_{false};
  std::vector<std::thread> threads_;
};

}  // namespace racksynth
