#include "engine/midi/tempo.hpp"

#include <cmath>
#include <random>

#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {
namespace {

/// A device's clock, whose pulses are each early or late by up to `jitter_seconds`.
class JitteryClock {
 public:
  explicit JitteryClock(double jitter_seconds) : jitter_(-jitter_seconds, jitter_seconds) {}

  /// Returns how often the tempo moved.
  int play(double beats_per_minute, int beats) {
    int changes = 0;
    for (int pulse = 0; pulse < beats * 24; ++pulse) {
      const double before = tempo.beats_per_minute();
      const std::int64_t frame = std::llround((seconds_ + jitter_(random_)) * 48000);
      wait_until(frame);
      tempo.pulse(source::first_device, frame, 24);
      changes += tempo.beats_per_minute() != before ? 1 : 0;
      seconds_ += 60 / beats_per_minute / 24;
    }
    wait_until(std::llround(seconds_ * 48000));
    return changes;
  }

  void pause(double seconds) { wait_until(std::llround((seconds_ += seconds) * 48000)); }

  Outbox outbox;
  Tempo tempo{48000, outbox};
  BlockContext context;

 private:
  void wait_until(std::int64_t frame) {
    for (; frame_ < frame; frame_ += block_frames) tempo.next_block(context);
  }

  std::mt19937 random_{3};
  std::uniform_real_distribution<double> jitter_;
  double seconds_ = 0.01;
  std::int64_t frame_ = 0;
};

}  // namespace

TEST_CASE("the tempo from a MIDI clock is accurate and steady under jitter") {
  const double jitter_seconds = GENERATE(0.0, 0.001, 0.004);
  const double wanted = GENERATE(61.0, 133.0, 200.0);
  CAPTURE(jitter_seconds, wanted);
  JitteryClock clock(jitter_seconds);
  clock.play(wanted, 1);
  CHECK_THAT(clock.tempo.beats_per_minute(), WithinRel(wanted, 0.05));
  clock.play(wanted, 7);
  CHECK(clock.play(wanted, 200) <= 2);
  CHECK_THAT(clock.tempo.beats_per_minute(), WithinRel(wanted, 0.0004 + jitter_seconds / 2));
}

TEST_CASE("a clock's new tempo is followed within two beats, and kept when the clock stops") {
  JitteryClock clock(0.001);
  clock.play(100, 8);
  clock.play(140, 2);
  CHECK_THAT(clock.tempo.beats_per_minute(), WithinRel(140, 0.01));
  clock.tempo.set(90);
  clock.pause(1);
  CHECK_THAT(clock.tempo.beats_per_minute(), WithinRel(140, 0.01));
  clock.tempo.set(90);
  CHECK(clock.tempo.beats_per_minute() == 90);
}

TEST_CASE("start and song position put the beat where the song is") {
  JitteryClock clock(0.001);
  clock.play(150, 5);
  clock.tempo.sequence(source::first_device, {status::start});
  clock.play(150, 64);
  CHECK_THAT(clock.context.beat, WithinAbs(64, 0.005));
  clock.tempo.sequence(source::first_device, {status::stop});
  clock.tempo.sequence(source::first_device, {status::song_position, 0, 1});
  clock.tempo.sequence(source::first_device, {status::resume});
  clock.play(150, 2);
  CHECK_THAT(clock.context.beat, WithinAbs(34, 0.005));
}

TEST_CASE("only the first of two clocks is followed") {
  Stage stage;
  for (int pulse = 0; pulse < 30; ++pulse) {
    for (stage.source = 8; stage.source < 10; ++stage.source) stage.message(status::clock);
    stage.run(0.025);
  }
  CHECK_THAT(stage.engine.status().beats_per_minute, WithinAbs(100, 0.01));
  const auto changes = stage.notices<notice::ValueChanged>();
  REQUIRE(changes.size() == 1);
  CHECK(changes[0].target.kind == Target::Kind::tempo);
}

TEST_CASE("a synced delay follows a tempo that is set, unless a transport rolls") {
  Patch patch;
  patch.effect("echo", "delay",
               {{"in", "input.left"}, {"sync", "1/8"}, {"dry", 0}, {"wet", 1}, {"feedback", 0}});
  Stage stage(patch);
  const bool rolls = GENERATE(true, false);
  stage.transport = Transport{150};
  if (rolls) stage.transport->beat = 0;
  stage.run(0.01);
  stage.set(Target::Kind::tempo, 100, master_part);
  stage.run(2);
  const Samples echo = stage.run(0.4, Samples{0.5F}).left;
  const auto frames = std::max_element(echo.begin(), echo.end()) - echo.begin() - block_frames;
  CHECK_THAT(static_cast<double>(frames) / 48000, WithinAbs(rolls ? 0.2 : 0.3, 0.0001));
}

}  // namespace racksynth::test
