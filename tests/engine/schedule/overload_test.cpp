// The overload policy, on a clock that only the voices advance.
#include <cmath>
#include <utility>

#include "engine/graph/setup.hpp"
#include "engine/realtime.hpp"
#include "engine/schedule/cost_model.hpp"
#include "engine/schedule/scheduler.hpp"
#include "support/catch.hpp"
#include "support/player.hpp"

namespace racksynth::test {
namespace {

constexpr int period_frames = 128;
constexpr double block_nanoseconds = 1e9 * block_frames / 48000;

struct FakeMachine {
  std::int64_t now = 0;
  double pack_load = 0.1;  ///< The share of real time that one pack of voices takes.
  double economy_saving = 0;
  std::int64_t stall = 0;
  std::int64_t event_nanoseconds = 0;  ///< Before the next cycle's first block.
};
FakeMachine machine;

/// Takes time on the fake clock, and leaves its output at zero.
class TimeWaster final : public Module {
 public:
  explicit TimeWaster(Setup& /*setup*/) {}
  void process(const Group& group, const Step& /*step*/) const override {
    const double load = machine.pack_load * (group.economy ? 1 - machine.economy_saving : 1);
    machine.now +=
        std::llround(group.pack_count * load * block_nanoseconds) + std::exchange(machine.stall, 0);
  }
};

/// At the default load, seven packs of held voices fit, and six with releasing ones among them.
class OverloadRig {
 public:
  explicit OverloadRig(bool shedding = true)
      : scheduler_({.shedding = shedding, .clock = [] { return machine.now; }}) {
    Patch patch;
    patch.header.voices = max_voices;
    patch.voice("waste", "waste").modules.back().user_type = std::make_shared<ModuleType>(
        ModuleType{{.type = "waste", .outputs = {{"out"}}}, prepare<TimeWaster>});
    patch.voice("env", "adsr", {{"attack", 0}, {"release", 60}})
        .voice("sum", "mixer", {{"in1", "env"}, {"in2", "waste"}, {"gain2", 0}});
    instrument = compile(patch);
    machine = {};
    lanes = instrument->lanes();
    for (int packs = 1; packs <= packs_per_group; ++packs) {
      instrument->cost().group[packs] =
          static_cast<float>(packs * machine.pack_load * block_nanoseconds);
    }
  }

  /// Returns the number of the first of them; notes are numbered in order from 0.
  int play(int count, float velocity = 1) {
    for (int i = 0; i < count; ++i)
      instrument->start({.id = static_cast<NoteId>(notes++), .velocity = velocity});
    return notes - count;
  }

  void release(int first, int count) const {
    for (int note = first; note < first + count; ++note)
      instrument->release(static_cast<NoteId>(note));
  }

  LoadReport run(int cycles, bool deadline = true) {
    const RealtimeScope realtime;
    const std::array<Instrument*, 1> instruments{instrument.get()};
    for (int cycle = 0; cycle < cycles; ++cycle) {
      scheduler_.begin_cycle(period_frames, deadline);
      machine.now += std::exchange(machine.event_nanoseconds, 0);
      for (int block = 0; block < period_frames / block_frames; ++block)
        scheduler_.render(instruments, context_);
      scheduler_.end_cycle();
    }
    return scheduler_.report();
  }

  [[nodiscard]] int sounding(int first, int count) const {
    int found = 0;
    for (int i = 0; i < instrument->sounding_voices(); ++i) {
      const auto note = static_cast<int>(instrument->voice_status(i).id);
      found += note >= first && note < first + count ? 1 : 0;
    }
    return found;
  }

  std::unique_ptr<Instrument> instrument;
  int lanes = 0;
  int notes = 0;

 private:
  Scheduler scheduler_;
  BlockContext context_;
};

}  // namespace

TEST_CASE("a load that fits is left alone, and reported") {
  OverloadRig rig;
  rig.play(5 * rig.lanes);
  const LoadReport report = rig.run(500);
  CHECK(report.shed() == 0);
  CHECK(!report.economy);
  CHECK_THAT(report.load, WithinAbs(0.5, 0.01));
}

TEST_CASE("the quietest releasing voices go first, before any quality or held voice") {
  OverloadRig rig;
  const int held = rig.play(2 * rig.lanes);
  const int loud = rig.play(2 * rig.lanes, 0.9F);
  const int quiet = rig.play(2 * rig.lanes, 0.1F);
  rig.run(5);
  rig.release(loud, 4 * rig.lanes);
  rig.run(5);
  rig.play(2 * rig.lanes);
  const LoadReport report = rig.run(20);
  CHECK(rig.sounding(quiet, 2 * rig.lanes) == 0);
  CHECK(rig.sounding(held, 4 * rig.lanes) == 4 * rig.lanes);
  CHECK(report.shed_released == 2U * rig.lanes);
  CHECK(!report.economy);
  CHECK(report.late == 0);
}

TEST_CASE("quality is lowered before held voices go, and returns without pumping") {
  OverloadRig rig;
  machine.economy_saving = 0.5;
  rig.play(7 * rig.lanes);
  CHECK(rig.run(1).economy);
  // Lowered quality makes the load look light, which tempts the policy to raise it again.
  int changes = 0;
  bool economy = true;
  for (int step = 0; step < 10 * 75; ++step) {
    const bool now = rig.run(5).economy;
    changes += std::exchange(economy, now) != now ? 1 : 0;
  }
  CHECK(changes == 0);
  CHECK(rig.run(1).shed() == 0);
  rig.instrument->silence();
  CHECK(!rig.run(65 * 375).economy);
}

TEST_CASE("then the oldest pedalled voices go, and then the oldest held") {
  OverloadRig rig;
  const int oldest = rig.play(rig.lanes);
  rig.run(2);
  const int later = rig.play(5 * rig.lanes);
  const int pedalled = rig.play(rig.lanes);
  for (int i = 0; i < rig.lanes; ++i)
    rig.instrument->mark_pedalled(static_cast<NoteId>(pedalled + i));
  rig.run(2);
  rig.play(rig.lanes);
  CHECK(rig.run(5).shed_held == 0);
  CHECK(rig.sounding(pedalled, rig.lanes) == 0);
  rig.play(rig.lanes);
  const LoadReport report = rig.run(5);
  CHECK(rig.sounding(oldest, rig.lanes) == 0);
  CHECK(rig.sounding(later, 5 * rig.lanes) == 5 * rig.lanes);
  CHECK(report.shed_pedalled == report.shed_held);
  CHECK(report.late == 0);
}

TEST_CASE("a sudden chord of four times what fits makes no cycle late, and its last note sounds") {
  OverloadRig rig;
  rig.play(GENERATE(0, 7) * rig.lanes);
  rig.run(10);
  rig.play(28 * rig.lanes);
  rig.run(1);
  CHECK(rig.sounding(rig.notes - 1, 1) == 1);
  const LoadReport report = rig.run(100);
  CHECK(report.late == 0);
  CHECK(rig.instrument->sounding_voices() >= 6 * rig.lanes);
}

TEST_CASE("a chord that takes half a cycle to arrive still leaves that cycle on time") {
  OverloadRig rig;
  rig.run(10);
  rig.play(28 * rig.lanes);
  machine.event_nanoseconds = std::llround(2 * block_nanoseconds);
  CHECK(rig.run(100).late == 0);
  CHECK(rig.sounding(rig.notes - 1, 1) == 1);
}

TEST_CASE("the newest note sounds even if it alone is too much") {
  OverloadRig rig;
  machine.pack_load = 2;
  rig.play(3 * rig.lanes);
  rig.run(50);
  CHECK(rig.sounding(rig.notes - 1, 1) == 1);
}

TEST_CASE("one scheduling hiccup is counted late, and sheds nothing") {
  OverloadRig rig;
  rig.play(6 * rig.lanes);
  for (int hiccup = 0; hiccup < 4; ++hiccup) {
    rig.run(21);
    machine.stall = 20'000'000;
  }
  const LoadReport report = rig.run(20);
  CHECK(report.late == 4);
  CHECK(report.shed() == 0);
  CHECK(!report.economy);
}

TEST_CASE("a machine that slows down for good is followed within a few cycles") {
  OverloadRig rig;
  rig.play(6 * rig.lanes);
  rig.run(20);
  machine.pack_load = 0.2;
  const LoadReport report = rig.run(1000);
  CHECK(report.late <= 4);
  CHECK(report.load < 0.75);
  CHECK(rig.instrument->sounding_voices() >= 2 * rig.lanes);
}

TEST_CASE("nothing is shed with no deadline, or with shedding off") {
  const bool deadline = GENERATE(false, true);
  OverloadRig rig(!deadline);
  rig.play(28 * rig.lanes);
  const LoadReport report = rig.run(10, deadline);
  CHECK(report.shed() == 0);
  CHECK(!report.economy);
  CHECK(report.late == (deadline ? 10 : 0));
}

}  // namespace racksynth::test
