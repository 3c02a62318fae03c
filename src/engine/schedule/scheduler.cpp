#include "engine/schedule/scheduler.hpp"

#include <sched.h>

#include <algorithm>
#include <chrono>

#include "engine/schedule/block_batch.hpp"
#include "engine/schedule/cost_model.hpp"
#include "engine/schedule/overload_policy.hpp"

namespace racksynth {
namespace {

// Below these, waking and feeding workers costs about as much as it saves.
constexpr float live_sharing_load = 0.2F;
constexpr float offline_sharing_nanoseconds = 20'000;
/// Until it has been measured, each worker is taken to be worth this much of the audio thread.
constexpr float expected_worker_yield = 0.7F;
/// Offline, costs only decide whether to share, so they are seldom measured.
constexpr std::uint64_t offline_cycles_per_measurement = 16;
constexpr float load_smoothing_seconds = 0.2F;

/// A LoadReport that another thread may read.
struct SharedReport {
  std::atomic<float> load{0};
  std::atomic<float> peak_load{0};
  std::atomic<std::uint64_t> cycles{0};
  std::atomic<std::uint64_t> late{0};
  std::atomic<std::uint64_t> shed_released{0};
  std::atomic<std::uint64_t> shed_pedalled{0};
  std::atomic<std::uint64_t> shed_held{0};
  std::atomic<bool> economy{false};
};

template <class T>
void publish(std::atomic<T>& target, T value) {
  target.store(value, std::memory_order_relaxed);
}

}  // namespace

std::int64_t steady_nanoseconds() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

int default_thread_count() {
  cpu_set_t allowed;
  const int cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
  return std::clamp(cores, 1, 4);
}

struct Scheduler::Parts {
  /// What is known of the cycle under way.
  struct Cycle {
    bool deadline = false;
    bool may_share = false;
    std::int64_t start = 0;
    float period = 0;  // In nanoseconds, as are the rest.
    int blocks = 1;
    int blocks_done = 0;
    int shared_blocks = 0;
    float predicted = 0;    // For the blocks done, on one thread.
    float rendering = 0;    // What they took.
    float model_error = 1;  // The work of the block that was timed, over its prediction.
  };

  explicit Parts(const SchedulerOptions& given)
      : options(given),
        policy(given.rate, max_instruments),
        workers(std::clamp(given.threads, 1, Instrument::max_threads) - 1),
        shared_pace(1 / (1 + expected_worker_yield * static_cast<float>(workers.size()))) {
    awake.reserve(max_instruments);
  }

  [[nodiscard]] Budget budget() const {
    // Any load near the limit is shared, if it can be.
    const float pace = (cycle.may_share ? shared_pace : solo_pace).value();
    const auto allowed = [&](float share, float spent) {
      return std::max(share * cycle.period - spent, 0.0F) / pace;
    };
    const float usual = overhead.value();
    // Taking in a huge chord uses up some of the very cycle that must play it.
    const float so_far = static_cast<float>(options.clock() - cycle.start) - cycle.rendering;
    const auto blocks = static_cast<float>(cycle.blocks);
    return {allowed(comfortable_load, usual) / blocks, allowed(sustainable_load, usual) / blocks,
            allowed(transient_load, std::max(usual, so_far)) - cycle.predicted,
            std::max(cycle.blocks - cycle.blocks_done, 1)};
  }

  [[nodiscard]] bool worth_sharing(float predicted) const {
    const float threshold =
        cycle.deadline ? live_sharing_load * cycle.period / static_cast<float>(cycle.blocks)
                       : offline_sharing_nanoseconds;
    return cycle.may_share && predicted > (sharing ? 0.8F : 1.0F) * threshold;
  }

  /// One block of each cycle is timed, a different one each time, as the first has a cold cache.
  [[nodiscard]] bool should_measure() const {
    if (cycle.deadline) return static_cast<int>(cycles % cycle.blocks) == cycle.blocks_done;
    return cycle.may_share && cycle.blocks_done == 0 &&
           cycles % offline_cycles_per_measurement == 0;
  }

  void learn(float elapsed) {
    if (cycle.blocks_done == 0) return;
    overhead.add(elapsed - cycle.rendering);
    // A light cycle's pace is mostly the cost of waking up, and says little about a heavy one's.
    if (cycle.predicted < live_sharing_load * cycle.period) return;
    const bool shared = cycle.shared_blocks == cycle.blocks_done;
    if (!shared && cycle.shared_blocks > 0) return;
    // The cost models learn their own error, which must not be counted here again.
    (shared ? shared_pace : solo_pace).add(cycle.rendering / (cycle.predicted * cycle.model_error));
  }

  void publish_load(float elapsed) {
    const float share = elapsed / cycle.period;
    const float seconds = cycle.period * 1e-9F;
    const float load = report.load;
    publish(report.load, load + (share - load) * std::min(seconds / load_smoothing_seconds, 1.0F));
    peaks[0] = std::max(peaks[0], share);
    publish(report.peak_load, std::max(peaks[0], peaks[1]));
    peak_seconds += seconds;
    if (peak_seconds >= 1) {
      peaks = {0, peaks[0]};
      peak_seconds = 0;
    }
    if (share > 1) publish(report.late, report.late + 1);
    publish(report.shed_released, policy.shed().released);
    publish(report.shed_pedalled, policy.shed().pedalled);
    publish(report.shed_held, policy.shed().held);
  }

  SchedulerOptions options;
  OverloadPolicy policy;
  BlockBatch batch;
  WorkerPool workers;
  std::atomic<bool> workers_refused{false};
  std::vector<Instrument*> awake;
  Cycle cycle;
  std::uint64_t cycles = 0;
  bool sharing = false;
  RobustMean overhead{0};  // All that a cycle does outside render: events, mixing, master effects.
  // The time that a cycle takes over the work that is in it, on one thread and on all.
  RobustMean solo_pace{1};
  RobustMean shared_pace;
  std::array<float, 2> peaks{};  // Of this second and the last.
  float peak_seconds = 0;
  SharedReport report;
};

Scheduler::Scheduler(const SchedulerOptions& options) : parts_(std::make_unique<Parts>(options)) {}

Scheduler::~Scheduler() = default;

void Scheduler::begin_cycle(int frames, bool deadline) {
  Parts& p = *parts_;
  p.cycle = {.deadline = deadline,
             .may_share = p.workers.size() > 0 && !(deadline && p.workers_refused),
             .start = deadline ? p.options.clock() : 0,
             .period = static_cast<float>(std::max(frames, 1) * 1e9 / p.options.rate),
             .blocks = std::max((frames + block_frames - 1) / block_frames, 1)};
  if (!deadline) p.policy.stand_down();
  // They wake while the events are handled.
  if (p.sharing && p.cycle.may_share) p.workers.wake();
}

void Scheduler::render(std::span<Instrument* const> instruments, const BlockContext& context) {
  Parts& p = *parts_;
  Parts::Cycle& cycle = p.cycle;
  p.awake.clear();
  for (Instrument* instrument : instruments) {
    if (instrument->idle()) {
      instrument->render_block(context);
    } else {
      p.awake.push_back(instrument);
    }
  }

  float predicted = cycle.deadline || cycle.may_share ? predicted_cost(p.awake) : 0;
  if (cycle.deadline && p.options.shedding) {
    p.policy.apply(p.awake, predicted, p.budget());
    predicted = predicted_cost(p.awake);
  }
  for (Instrument* instrument : p.awake) instrument->set_economy(p.policy.economy());
  p.sharing = p.worth_sharing(predicted);

  const std::int64_t start = cycle.deadline ? p.options.clock() : 0;
  const bool measure = p.should_measure();
  const int tasks = p.batch.begin(p.awake, context, measure ? p.options.clock : nullptr);
  if (p.sharing && tasks > 1) {
    p.workers.run(p.batch, tasks);
  } else {
    for (int task = 0; task < tasks; ++task) p.batch.run_task(task, 0);
  }
  if (cycle.deadline) cycle.rendering += static_cast<float>(p.options.clock() - start);
  if (measure) {
    const float work = p.batch.learn();
    if (work > 0 && predicted > 0) cycle.model_error = work / predicted;
  }
  cycle.predicted += predicted;
  cycle.shared_blocks += p.sharing ? 1 : 0;
  ++cycle.blocks_done;
}

void Scheduler::end_cycle() {
  Parts& p = *parts_;
  publish(p.report.cycles, ++p.cycles);
  publish(p.report.economy, p.policy.economy());
  // Offline the next cycle follows at once, so the workers are left spinning.
  if (!p.cycle.deadline) return;
  p.workers.rest();
  const auto elapsed = static_cast<float>(p.options.clock() - p.cycle.start);
  p.learn(elapsed);
  p.publish_load(elapsed);
}

LoadReport Scheduler::report() const {
  const SharedReport& r = parts_->report;
  return {r.load,          r.peak_load,     r.cycles,    r.late,
          r.shed_released, r.shed_pedalled, r.shed_held, r.economy};
}

bool Scheduler::set_worker_priority(int priority) {
  const bool granted = parts_->workers.set_priority(priority);
  parts_->workers_refused = !granted;
  return granted;
}

}  // namespace racksynth
