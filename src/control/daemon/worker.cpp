#include "control/daemon/worker.hpp"

#include <pthread.h>

#include <algorithm>
#include <utility>

namespace racksynth {

Worker::Worker(const char* name, int threads) {
  for (int i = 0; i < threads; ++i) {
    threads_.emplace_back([this, name] {
      pthread_setname_np(pthread_self(), name);
      serve();
    });
  }
}

Worker::~Worker() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void Worker::post(const std::string& key, std::function<void()> job) {
  const std::lock_guard lock(mutex_);
  const auto same =
      std::find_if(jobs_.begin(), jobs_.end(), [&](const Job& other) { return other.key == key; });
  if (same != jobs_.end()) {
    same->run = std::move(job);
  } else {
    jobs_.push_back({key, std::move(job)});
    changed_.notify_one();
  }
}

std::size_t Worker::waiting() const {
  const std::lock_guard lock(mutex_);
  return jobs_.size();
}

void Worker::finish() {
  std::unique_lock lock(mutex_);
  job_ended_.wait(lock, [this] { return jobs_.empty() && running_.empty(); });
}

void Worker::serve() {
  std::unique_lock lock(mutex_);
  for (;;) {
    const auto next = std::find_if(jobs_.begin(), jobs_.end(),
                                   [&](const Job& job) { return !running_.contains(job.key); });
    if (next == jobs_.end()) {
      // A job that is left waits for one of its key, whose thread will come to it.
      if (stopping_) return;
      changed_.wait(lock);
      continue;
    }
    Job job = std::move(*next);
    jobs_.erase(next);
    running_.insert(job.key);
    lock.unlock();
    std::exchange(job.run, nullptr)();
    lock.lock();
    running_.erase(job.key);
    job_ended_.notify_all();
  }
}

void Mailbox::post(std::function<void()> task) {
  const std::lock_guard lock(mutex_);
  tasks_.push_back(std::move(task));
  wake();
}

std::size_t Mailbox::run_all() {
  wakeup_.clear();
  std::vector<std::function<void()>> tasks;
  {
    const std::lock_guard lock(mutex_);
    tasks.swap(tasks_);
  }
  for (const auto& task : tasks) task();
  return tasks.size();
}

}  // namespace racksynth
