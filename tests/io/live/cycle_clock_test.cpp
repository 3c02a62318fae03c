#include "io/live/cycle_clock.hpp"

#include <cmath>
#include <random>

#include "support/catch.hpp"

namespace racksynth::test {
namespace {

/// A sound card at 128 frames, whose crystal is 200 parts in a million slow.
struct DriftingCard {
  /// How far the estimate is after the cycle's true start, in microseconds.
  int error_of_cycle(int callback_delay) {
    microseconds += 1.0002e6 * 128 / 48000;
    const auto start = static_cast<Stamp>(std::llround(microseconds));
    return microseconds_after(start, clock.start_of_cycle(start + callback_delay, 128, 48000));
  }

  double microseconds = 4294.5e6;  // The stamps wrap within half a second.
  CycleClock clock;
};

}  // namespace

TEST_CASE("callbacks that run late do not move the start of the cycle by a frame") {
  DriftingCard card;
  std::mt19937 random(1);
  for (int cycle = 0; cycle < 5000; ++cycle) {
    const int delay = cycle % 8 == 0 ? 0 : static_cast<int>(random() % 2000);
    REQUIRE(std::abs(card.error_of_cycle(delay)) < 1e6 / 48000);
  }
}

TEST_CASE("the cycle clock follows a lost cycle at once, and a smaller slip within its memory") {
  DriftingCard card;
  for (int cycle = 0; cycle < 50; ++cycle) card.error_of_cycle(0);
  card.microseconds += 4000;
  CHECK(card.error_of_cycle(0) == 0);

  card.microseconds += 1000;
  for (std::size_t cycle = 1; cycle < CycleClock::remembered_cycles; ++cycle) {
    CHECK(card.error_of_cycle(0) < -900);
  }
  CHECK(std::abs(card.error_of_cycle(0)) < 20);
}

}  // namespace racksynth::test
