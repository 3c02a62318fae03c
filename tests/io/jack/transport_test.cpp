#include "io/jack/callbacks.hpp"
#include "support/catch.hpp"

namespace racksynth::test {

TEST_CASE("a timebase master's tempo and position are turned into quarter notes") {
  jack_position_t position{};
  position.bar = 3;
  position.beat = 2;
  position.tick = 480;
  position.beats_per_bar = 6;
  position.beat_type = 8;
  position.ticks_per_beat = 960;
  position.beats_per_minute = 180;
  CHECK_FALSE(transport_of(JackTransportRolling, position));

  position.valid = JackPositionBBT;
  const Transport rolling = transport_of(JackTransportRolling, position).value();
  CHECK(rolling.beats_per_minute == 90);
  CHECK(rolling.beat == 6.75);
  CHECK_FALSE(transport_of(JackTransportStopped, position).value().beat);

  position.ticks_per_beat = 0;
  CHECK_FALSE(transport_of(JackTransportRolling, position).value().beat);
  position.beats_per_minute = 0;
  CHECK_FALSE(transport_of(JackTransportRolling, position));
}

}  // namespace racksynth::test
