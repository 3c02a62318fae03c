#include "io/alsa/device_table.hpp"

#include "support/catch.hpp"

namespace racksynth::test {

TEST_CASE("a device keeps its id at a new address, and its twin gets another") {
  DeviceTable table;
  const SourceId keys = table.add({20, 0}, "keys")->id;
  table.remove({20, 0});
  CHECK(table.find({20, 0}) == nullptr);
  CHECK(table.add({20, 0}, "pads")->id != keys);
  CHECK(table.add({24, 0}, "keys")->id == keys);
  CHECK(table.add({28, 0}, "keys")->id != keys);
  CHECK(table.present().size() == 3);
}

TEST_CASE("ids stay in their range, and that of the device longest gone is used again") {
  DeviceTable table;
  for (int port = 0; port < static_cast<int>(DeviceTable::capacity); ++port) {
    const SourceId id = table.add({128, port}, std::to_string(port))->id;
    REQUIRE((id >= source::first_device && id < source::first_panel));
  }
  CHECK(table.add({129, 0}, "one too many") == nullptr);
  const SourceId first_gone = table.find({128, 9})->id;
  table.remove({128, 9});
  table.remove({128, 3});
  CHECK(table.add({129, 0}, "new")->id == first_gone);
}

}  // namespace racksynth::test
