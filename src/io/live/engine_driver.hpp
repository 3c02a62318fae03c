// Runs an engine from its queues: in the audio callback when there is one, and otherwise unheard on
// a thread of its own. It knows nothing of JACK.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <mutex>
#include <thread>

#include "engine/engine.hpp"
#include "io/live/event_merge.hpp"
#include "io/live/wakeup.hpp"

namespace racksynth {

class EngineDriver {
 public:
  using Clock = std::chrono::steady_clock;

  /// Totals over every engine so far.
  struct Counts {
    std::uint64_t cycles = 0;
    std::uint64_t late = 0;
    std::uint64_t shed = 0;
    std::uint64_t dropped = 0;
  };

  explicit EngineDriver(std::shared_ptr<Engine> engine);
  EngineDriver(const EngineDriver&) = delete;
  EngineDriver& operator=(const EngineDriver&) = delete;
  ~EngineDriver();

  // The audio callback.

  [[nodiscard]] MidiInbox& midi() { return midi_; }
  /// Fills the cycle's outputs: with silence while the engine is being replaced, or is for another
  /// rate. Without a deadline, queued events are not placed in time.
  void play(Cycle cycle, const CycleTime& time);

  // Any other thread.

  [[nodiscard]] EventQueue& queue(Producer producer);
  [[nodiscard]] std::shared_ptr<Engine> engine() const;
  void replace_engine(std::shared_ptr<Engine> engine);
  /// For this engine's workers and those of later ones.
  void set_worker_priority(int priority);

  [[nodiscard]] Counts counts() const;
  [[nodiscard]] Clock::time_point last_callback() const { return last_callback_; }
  /// In the callback or unheard.
  [[nodiscard]] Clock::time_point last_run() const { return last_run_; }

  /// Signalled once when the engine needs attention, and not again before acknowledge().
  [[nodiscard]] const Wakeup& attention() const { return attention_; }
  void acknowledge();

 private:
  class Turn;

  void keep_going();
  void run_unheard(Clock::duration elapsed);
  void finish_run();
  void apply_worker_priority();

  EventQueues queues_;
  MidiInbox midi_;

  std::atomic<bool> running_ = false;  // Whoever sets it may use the merge and run the engine.
  EventMerge merge_{queues_, midi_};

  mutable std::mutex mutex_;  // With `running_`, guards changes of `engine_`.
  std::shared_ptr<Engine> engine_;
  Counts earlier_engines_;
  int worker_priority_ = 0;

  std::atomic<std::uint64_t> cycles_ = 0;
  std::atomic<Clock::time_point> last_callback_{};
  std::atomic<Clock::time_point> last_run_{Clock::now()};
  Wakeup attention_;
  std::atomic<bool> attention_asked_ = false;

  Wakeup keeper_wakeup_;
  std::atomic<bool> stopping_ = false;
  std::thread keeper_;
};

}  // namespace racksynth
