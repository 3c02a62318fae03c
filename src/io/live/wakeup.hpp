// Wakes a thread that waits in poll().
#pragma once

#include <chrono>

namespace racksynth {

class Wakeup {
 public:
  Wakeup();
  Wakeup(const Wakeup&) = delete;
  Wakeup& operator=(const Wakeup&) = delete;
  ~Wakeup();

  /// Any thread, the audio thread included: it is one system call that cannot block.
  void signal() const;

  // The thread that waits.

  /// Readable from signal() until clear().
  [[nodiscard]] int descriptor() const { return descriptor_; }
  void clear() const;
  /// Waits for a signal and clears it. False if there was none in time.
  bool wait_for(std::chrono::milliseconds limit) const;

 private:
  int descriptor_;
};

}  // namespace racksynth
