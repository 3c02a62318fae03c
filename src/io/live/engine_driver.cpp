#include "io/live/engine_driver.hpp"

#include <pthread.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "io/log.hpp"

namespace racksynth {
namespace {

// How often the keeper wakes: to move a backlog on, to play unheard, and only to watch the
// callback.
constexpr std::chrono::milliseconds backlog_interval{2};
constexpr std::chrono::milliseconds unheard_interval{20};
constexpr std::chrono::milliseconds watching_interval{200};
/// Longer than any period in use: 8192 frames at 22.05 kHz take 372 ms.
constexpr std::chrono::milliseconds callback_patience{400};
constexpr int unheard_frames = 256;

void silence(const StereoOutput& output, int frames) {
  if (output.left != nullptr) std::fill_n(output.left, frames, 0.0F);
  if (output.right != nullptr) std::fill_n(output.right, frames, 0.0F);
}

void silence(const Cycle& cycle) {
  silence(cycle.output, cycle.frames);
  for (const StereoOutput& output : cycle.part_outputs) silence(output, cycle.frames);
}

}  // namespace

/// The right to run the engine, if nobody else had it. It is never waited for on the audio thread.
class EngineDriver::Turn {
 public:
  explicit Turn(std::atomic<bool>& running)
      : running_(running), granted_(!running.exchange(true, std::memory_order_acquire)) {}
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn() {
    if (granted_) running_.store(false, std::memory_order_release);
  }

  [[nodiscard]] bool granted() const { return granted_; }

 private:
  std::atomic<bool>& running_;
  bool granted_;
};

EngineDriver::EngineDriver(std::shared_ptr<Engine> engine)
    : engine_(std::move(engine)), keeper_([this] { keep_going(); }) {
  for (EventQueue& each : queues_) each.announce_backlog(keeper_wakeup_);
}

EngineDriver::~EngineDriver() {
  stopping_ = true;
  keeper_wakeup_.signal();
  keeper_.join();
}

void EngineDriver::play(Cycle cycle, const CycleTime& time) {
  last_callback_.store(Clock::now(), std::memory_order_relaxed);
  cycles_.fetch_add(1, std::memory_order_relaxed);
  const Turn turn(running_);
  if (!turn.granted()) {
    silence(cycle);
    return;
  }
  {
    const Engine::CycleScope scope(*engine_, cycle.frames, cycle.deadline);
    cycle.events = cycle.deadline ? merge_.take(time) : merge_.take_freewheeling();
    engine_->process(cycle);
  }
  if (engine_->rate() != time.rate) silence(cycle);  // It would be out of tune.
  finish_run();
}

EventQueue& EngineDriver::queue(Producer producer) {
  return queues_.at(static_cast<std::size_t>(producer));
}

std::shared_ptr<Engine> EngineDriver::engine() const {
  const std::lock_guard lock(mutex_);
  return engine_;
}

void EngineDriver::replace_engine(std::shared_ptr<Engine> engine) {
  for (;; std::this_thread::sleep_for(std::chrono::microseconds(100))) {
    const Turn turn(running_);
    if (!turn.granted()) continue;

    // A queued patch was compiled for the old rate. The rounds suffice for the longest backlog.
    for (int round = 0; round < 32; ++round) {
      for (EventQueue& waiting : queues_) waiting.flush();
      for (const Event& event : merge_.take(std::nullopt)) engine_->handle(event);
    }
    const std::lock_guard lock(mutex_);
    const LoadReport load = engine_->status().load;
    earlier_engines_.late += load.late;
    earlier_engines_.shed += load.shed();
    engine_.swap(engine);
    apply_worker_priority();
    return;
  }
}

void EngineDriver::set_worker_priority(int priority) {
  const std::lock_guard lock(mutex_);
  if (std::exchange(worker_priority_, priority) != priority) apply_worker_priority();
}

void EngineDriver::apply_worker_priority() {
  if (engine_->set_worker_priority(worker_priority_)) return;
  log::warning("the worker threads were refused real-time priority {}, so one core does the work",
               worker_priority_);
}

EngineDriver::Counts EngineDriver::counts() const {
  const std::lock_guard lock(mutex_);
  const LoadReport load = engine_->status().load;
  Counts totals{.cycles = cycles_,
                .late = earlier_engines_.late + load.late,
                .shed = earlier_engines_.shed + load.shed(),
                .dropped = midi_.dropped()};
  for (const EventQueue& waiting : queues_) totals.dropped += waiting.dropped();
  return totals;
}

void EngineDriver::acknowledge() {
  attention_.clear();
  attention_asked_ = false;
}

void EngineDriver::keep_going() {
  pthread_setname_np(pthread_self(), "rs-keeper");
  Clock::time_point previous = Clock::now();
  while (!stopping_) {
    bool backlog = false;
    for (EventQueue& waiting : queues_) backlog |= waiting.flush();
    const Clock::time_point now = Clock::now();
    const Clock::duration elapsed = now - std::exchange(previous, now);
    const bool unheard = now - last_callback() > callback_patience;
    // A host that cannot keep up lets the unheard engine run slow instead of falling behind.
    if (unheard) run_unheard(std::min<Clock::duration>(elapsed, 5 * unheard_interval));
    const auto interval = unheard ? unheard_interval : watching_interval;
    keeper_wakeup_.wait_for(backlog ? backlog_interval : interval);
  }
}

void EngineDriver::run_unheard(Clock::duration elapsed) {
  std::array<float, unheard_frames> left{};
  std::array<float, unheard_frames> right{};
  // Whole blocks, so that a server's periods still begin on one.
  const double seconds = std::chrono::duration<double>(elapsed).count();
  int frames =
      static_cast<int>(std::lround(seconds * engine()->rate() / block_frames)) * block_frames;
  // Short turns, so that a callback that comes back finds the engine free at once.
  for (; frames > 0 && Clock::now() - last_callback() > callback_patience;
       frames -= unheard_frames) {
    const Turn turn(running_);
    if (!turn.granted()) return;
    engine_->process({.frames = std::min(frames, unheard_frames),
                      .events = merge_.take(std::nullopt),
                      .output = {left.data(), right.data()}});
    finish_run();
  }
}

void EngineDriver::finish_run() {
  last_run_.store(Clock::now(), std::memory_order_relaxed);
  if (engine_->needs_attention() && !attention_asked_.exchange(true)) attention_.signal();
}

}  // namespace racksynth
