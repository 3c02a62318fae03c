// Moving work between threads: slow jobs away from the control thread, and their results back.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <functional>
#include <list>
#include <mutex>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "io/live/wakeup.hpp"

namespace racksynth {

/// Threads that run jobs in order. Of the jobs with one key only the newest waits, and no two run
/// at once. Any thread but the audio thread may make any call.
class Worker {
 public:
  Worker(const char* name, int threads);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  /// Finishes every job first.
  ~Worker();

  /// `job` must not throw.
  void post(const std::string& key, std::function<void()> job);
  [[nodiscard]] std::size_t waiting() const;
  /// Returns once no job waits or runs.
  void finish();

 private:
  struct Job {
    std::string key;
    std::function<void()> run;
  };

  void serve();

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::condition_variable job_ended_;
  std::list<Job> jobs_;
  std::set<std::string> running_;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

/// Work for the control thread, which polls descriptor().
class Mailbox {
 public:
  /// Any thread but the audio thread.
  void post(std::function<void()> task);
  void wake() const { wakeup_.signal(); }

  [[nodiscard]] int descriptor() const { return wakeup_.descriptor(); }
  /// Returns how many tasks there were.
  std::size_t run_all();

 private:
  std::mutex mutex_;
  std::vector<std::function<void()>> tasks_;
  Wakeup wakeup_;
};

}  // namespace racksynth
