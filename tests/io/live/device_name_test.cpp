#include "io/live/device_name.hpp"

#include <vector>

#include "support/catch.hpp"

namespace racksynth::test {

TEST_CASE("a device is named by any part of its name, in any case, with wildcards") {
  CHECK(device_matches("*", "Keystation 49"));
  CHECK(device_matches("KEYSTATION", "M-Audio Keystation 49"));
  CHECK(device_matches("key*4?", "Keystation 49"));
  CHECK(device_matches("[hw:1]\\", "Pads [hw:1]\\/x"));
  CHECK_FALSE(device_matches("[hw:1]", "Pads 1"));
  CHECK_FALSE(device_matches("61", "Keystation 49"));
}

TEST_CASE("a device is routed to the parts that name it") {
  const std::vector<std::string> parts{"pads", "", "key", "*"};
  CHECK(parts_hearing(parts, "Keystation") == 0b1100);
  CHECK(parts_hearing(parts, jack_midi_device) == 0b1000);
}

}  // namespace racksynth::test
