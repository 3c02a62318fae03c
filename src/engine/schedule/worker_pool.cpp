#include "engine/schedule/worker_pool.hpp"

#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <chrono>
#include <climits>

#include "engine/realtime.hpp"

namespace racksynth {
namespace {

constexpr std::uint32_t back_unit = 1U << 16U;
/// Longer than the pause between two blocks, and short enough that a real-time worker cannot
/// starve its core if the audio thread stalls.
constexpr auto longest_spin = std::chrono::microseconds(700);
constexpr int spins_before_yield = 4000;

// The futex is used directly, as the standard library's waits may take a lock.
void futex_wait(std::atomic<std::uint32_t>& word, std::uint32_t expected) {
  syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, expected, nullptr, nullptr, 0);
}

void futex_wake_all(std::atomic<std::uint32_t>& word) {
  syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, INT_MAX, nullptr, nullptr, 0);
}

}  // namespace

WorkerPool::WorkerPool(int workers) {
  for (int thread = 1; thread <= workers; ++thread) {
    threads_.emplace_back([this, thread] { work(thread); });
    pthread_setname_np(threads_.back().native_handle(), "voices");
  }
}

WorkerPool::~WorkerPool() {
  stopping_ = true;
  ++wakeups_;
  futex_wake_all(wakeups_);
  for (std::thread& thread : threads_) thread.join();
}

bool WorkerPool::set_priority(int priority) {
  sched_param parameters{};
  parameters.sched_priority = priority;
  const int policy = priority > 0 ? SCHED_FIFO : SCHED_OTHER;
  bool granted = true;
  for (std::thread& thread : threads_) {
    granted = pthread_setschedparam(thread.native_handle(), policy, &parameters) == 0 && granted;
  }
  return granted;
}

void WorkerPool::wake() {
  if (resting_.load(std::memory_order_relaxed)) resting_ = false;
  if (sleepers_ == 0) return;
  ++wakeups_;
  futex_wake_all(wakeups_);
}

void WorkerPool::rest() { resting_ = true; }

void WorkerPool::run(Batch& batch, int tasks) {
  batch_ = &batch;
  unfinished_.store(tasks, std::memory_order_relaxed);
  untaken_.store(static_cast<std::uint32_t>(tasks) * back_unit, std::memory_order_release);
  wake();
  while (run_one(End::front, 0)) {
  }
  for (int spins = 0; unfinished_.load(std::memory_order_acquire) > 0; ++spins) {
    // A worker that is this slow may be waiting for this very core.
    spins < spins_before_yield ? relax_cpu() : std::this_thread::yield();
  }
}

bool WorkerPool::run_one(End end, int thread) {
  std::uint32_t range = untaken_.load(std::memory_order_relaxed);
  while (range % back_unit < range / back_unit) {
    const std::uint32_t rest = end == End::front ? range + 1 : range - back_unit;
    if (untaken_.compare_exchange_weak(range, rest, std::memory_order_acquire)) {
      const std::uint32_t task = end == End::front ? range % back_unit : rest / back_unit;
      batch_->run_task(static_cast<int>(task), thread);
      unfinished_.fetch_sub(1, std::memory_order_release);
      return true;
    }
  }
  return false;
}

void WorkerPool::work(int thread) {
  const RealtimeScope realtime;
  while (true) {
    const std::uint32_t wakeups = wakeups_;
    if (stopping_) return;
    ++sleepers_;
    futex_wait(wakeups_, wakeups);
    --sleepers_;

    auto give_up = std::chrono::steady_clock::now() + longest_spin;
    while (!resting_.load(std::memory_order_relaxed)) {
      const bool worked = run_one(End::back, thread);
      const auto now = std::chrono::steady_clock::now();
      if (worked) give_up = now + longest_spin;
      if (now > give_up) break;
      relax_cpu();
    }
  }
}

}  // namespace racksynth
