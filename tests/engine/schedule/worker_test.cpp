#include <array>
#include <atomic>
#include <random>

#include "engine/realtime.hpp"
#include "engine/schedule/scheduler.hpp"
#include "engine/schedule/worker_pool.hpp"
#include "support/catch.hpp"
#include "support/player.hpp"

namespace racksynth::test {
namespace {

/// Three instruments with voices coming and going, a shared LFO and an echo.
Samples busy_rig_output(int threads) {
  Patch patch;
  patch.header.voices = 100;
  patch.effect("wobble", "lfo");
  patch.voice("osc", "vco", {{"wave", "saw"}, {"unison", 5}, {"spread", 1}})
      .mod("pitch", "wobble", 1);
  patch.voice("filter", "ladder", {{"in", "osc"}})
      .voice("amp", "adsr", {{"in", "filter"}, {"release", 0.01}});
  patch.effect("echo", "delay", {{"in", "voices"}, {"time", 0.01}});
  const std::array owned{compile(patch), compile(patch), compile(patch)};
  const std::array instruments{owned[0].get(), owned[1].get(), owned[2].get()};
  Scheduler scheduler({.threads = threads});
  std::mt19937 random(3);
  const BlockContext context;
  constexpr int blocks = 150;
  Samples output;
  output.reserve(blocks * instruments.size() * block_frames);

  const RealtimeScope realtime;
  for (int block = 0; block < blocks; ++block) {
    scheduler.begin_cycle(block_frames, false);
    for (int event = 0; event < 12; ++event) {
      Instrument& instrument = *instruments[random() % instruments.size()];
      instrument.release(static_cast<NoteId>(random() % 200));
      instrument.start(
          {.id = static_cast<NoteId>(random() % 200), .key = static_cast<float>(random() % 100)});
    }
    scheduler.render(instruments, context);
    scheduler.end_cycle();
    for (const Instrument* instrument : instruments) {
      output.insert(output.end(), instrument->output().right.begin(),
                    instrument->output().right.end());
    }
  }
  return output;
}

}  // namespace

TEST_CASE("the output has the same bits for any number of threads") {
  const Samples alone = busy_rig_output(1);
  CHECK(peak(alone) > 1);
  for (const int threads : {2, 4}) CHECK(largest_difference(busy_rig_output(threads), alone) == 0);
}

TEST_CASE("every task of every batch runs exactly once") {
  struct Counting final : WorkerPool::Batch {
    std::array<int, 9> runs{};
    void run_task(int task, int /*thread*/) override { ++runs[task]; }
  } batch;
  WorkerPool pool(3);
  for (int round = 0; round < 9000; ++round) {
    const RealtimeScope realtime;
    pool.run(batch, 1 + round % 9);
    if (round % 50 == 0) pool.rest();
  }
  for (int task = 0; task < 9; ++task) CHECK(batch.runs[task] == 1000 * (9 - task));
}

TEST_CASE("a worker takes a task while the caller is busy with another") {
  struct Rendezvous final : WorkerPool::Batch {
    WorkerPool pool{1};
    std::atomic<int> helper{0};
    void run_task(int task, int thread) override {
      if (task == 1) helper = thread;
      const std::int64_t give_up = steady_nanoseconds() + 20'000'000'000;
      while (task == 0 && helper == 0 && steady_nanoseconds() < give_up) pool.wake();
    }
  } batch;
  batch.pool.run(batch, 2);
  CHECK(batch.helper == 1);
}

}  // namespace racksynth::test
