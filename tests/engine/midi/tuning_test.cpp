#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {
namespace {

using TuningBytes = std::vector<std::uint8_t>;

/// Gives every key the pitch of the key above, and a quarter tone.
TuningBytes key_dump() {
  TuningBytes bytes{0xF0, 0x7E, 0x7F, 8, 1, 0};
  bytes.resize(bytes.size() + 16, ' ');
  for (int key = 0; key < midi_keys; ++key) {
    bytes.insert(bytes.end(), {static_cast<std::uint8_t>((key + 1) % 128), 0x40, 0});
  }
  bytes.insert(bytes.end(), {0, 0xF7});
  return bytes;
}

}  // namespace

TEST_CASE("a part plays its tuning, between keys too, and silent keys stay silent") {
  PartSettings settings;
  settings.tuning.set(60, 66);
  settings.tuning.set(61, 70);
  settings.tuning.set(62, std::nullopt);
  settings.tuning.move_reference(415);
  Stage stage(sine_patch(), settings);
  stage.on(62);
  CHECK(stage.silent());
  stage.send(event::PartNote{0, 60.75F, 1});
  CHECK_THAT(stage.pitch(), WithinAbs(69 + cents(415, 440) / 100, 0.001));
}

TEST_CASE("a real-time note change retunes a held note, and a reset restores the rig's tuning") {
  Stage stage;
  stage.on(60);
  stage.run(0.01);
  stage.sysex({0xF0, 0x7F, 0x7F, 8, 2, 0, 2, 61, 0x7F, 0x7F, 0x7F, 60, 69, 0x20, 0, 0xF7});
  CHECK_THAT(stage.pitch(), WithinAbs(69.25, 0.001));
  stage.sysex({0xF0, 0x7E, 0x7F, 9, 1, 0xF7});
  stage.on(60);
  CHECK_THAT(stage.pitch(), WithinAbs(60, 0.001));
}

TEST_CASE("a bulk dump tunes new notes, though it comes in pieces among other sources' messages") {
  Stage stage;
  stage.on(60);
  for (const std::uint8_t byte : key_dump()) {
    stage.sysex({byte, status::clock});
    ++stage.source;
    stage.sysex({0xF0, 1, 2});
    --stage.source;
  }
  CHECK_THAT(stage.pitch(), WithinAbs(60, 0.001));
  stage.on(60);
  CHECK_THAT(stage.pitch(), WithinAbs(61.5, 0.001));
}

TEST_CASE("SysEx that is cut short or too long changes nothing") {
  Stage stage;
  const TuningBytes whole = key_dump();
  for (std::size_t size = 1; size + 2 < whole.size(); ++size) {
    stage.sysex({whole.begin(), whole.begin() + static_cast<std::ptrdiff_t>(size)});
    stage.sysex({0xF7});
  }
  TuningBytes endless = whole;
  endless.insert(endless.end() - 1, 5000, 0);
  stage.sysex(endless);
  stage.on(60);
  CHECK_THAT(stage.pitch(), WithinAbs(60, 0.001));
}

TEST_CASE("an octave tuning applies to the channels that it names") {
  Stage stage;
  stage.sysex(
      {0xF0, 0x7E, 0x7F, 8, 8, 0, 0, 0b10, 64, 64, 64, 64, 50, 64, 64, 64, 64, 64, 64, 64, 0xF7});
  stage.on(64);
  CHECK_THAT(stage.pitch(), WithinAbs(64, 0.001));
  stage.off(64);
  stage.channel = 1;
  stage.on(76);
  CHECK_THAT(stage.pitch(), WithinAbs(75.86, 0.001));
}

}  // namespace racksynth::test
