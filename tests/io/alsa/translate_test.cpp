#include "io/alsa/translate.hpp"

#include <array>

#include "support/catch.hpp"

namespace racksynth::test {
namespace {

using MidiBytes = std::vector<std::array<int, 3>>;

MidiBytes translated(const snd_seq_event_t& event) {
  MidiBytes messages;
  for (const Event::Body& body : translate_sequencer_event(event)) {
    const auto& midi = std::get<event::Midi>(body);
    messages.push_back({midi.status, midi.data1, midi.data2});
  }
  return messages;
}

MidiBytes translated_control(snd_seq_event_type_t type, unsigned char channel, unsigned param,
                             int value) {
  snd_seq_event_t event{};
  event.type = type;
  event.data.control = {.channel = channel, .param = param, .value = value};
  return translated(event);
}

}  // namespace

TEST_CASE("a note keeps its channel, and one on no real channel or key is dropped") {
  snd_seq_event_t event{};
  snd_seq_ev_set_noteon(&event, 15, 60, 200);
  CHECK(translated(event) == MidiBytes{{0x9F, 60, 127}});
  snd_seq_ev_set_noteoff(&event, 0, 60, 5);
  CHECK(translated(event) == MidiBytes{{0x80, 60, 5}});
  snd_seq_ev_set_noteon(&event, 16, 60, 100);
  CHECK(translated(event).empty());
  snd_seq_ev_set_noteon(&event, 0, 128, 100);
  CHECK(translated(event).empty());
}

TEST_CASE("the sequencer's signed bend is centred and clamped") {
  CHECK(translated_control(SND_SEQ_EVENT_PITCHBEND, 1, 0, 0) == MidiBytes{{0xE1, 0, 64}});
  CHECK(translated_control(SND_SEQ_EVENT_PITCHBEND, 1, 0, -8192) == MidiBytes{{0xE1, 0, 0}});
  CHECK(translated_control(SND_SEQ_EVENT_PITCHBEND, 1, ~0U, INT32_MAX) ==
        MidiBytes{{0xE1, 127, 127}});
}

TEST_CASE("14-bit controllers and parameters become the controllers that hardware would send") {
  CHECK(translated_control(SND_SEQ_EVENT_CONTROL14, 0, 1, 130) ==
        MidiBytes{{0xB0, 1, 1}, {0xB0, 33, 2}});
  CHECK(translated_control(SND_SEQ_EVENT_CONTROL14, 0, 74, 99) == MidiBytes{{0xB0, 74, 99}});
  CHECK(translated_control(SND_SEQ_EVENT_REGPARAM, 2, 0, 12 * 128) ==
        MidiBytes{{0xB2, 101, 0}, {0xB2, 100, 0}, {0xB2, 6, 12}, {0xB2, 38, 0}});
  CHECK(translated_control(SND_SEQ_EVENT_NONREGPARAM, 0, 129, 3) ==
        MidiBytes{{0xB0, 99, 1}, {0xB0, 98, 1}, {0xB0, 6, 0}, {0xB0, 38, 3}});
  CHECK(translated_control(SND_SEQ_EVENT_CONTROLLER, 0, 128, 0).empty());
  CHECK(translated_control(SND_SEQ_EVENT_CONTROLLER, 0, 7, -5) == MidiBytes{{0xB0, 7, 0}});
}

TEST_CASE("SysEx is passed on whole, unless the event holds no data") {
  std::array<std::uint8_t, 20> bytes{0xF0};
  bytes.back() = 0xF7;
  snd_seq_event_t event{};
  snd_seq_ev_set_sysex(&event, bytes.size(), bytes.data());
  const auto pieces = translate_sequencer_event(event);
  REQUIRE(pieces.size() == 2);
  CHECK(std::get<event::SysEx>(pieces[1]).bytes[4] == 0xF7);

  snd_seq_ev_set_fixed(&event);  // The pointer is then the sender's own, and means nothing here.
  CHECK(translate_sequencer_event(event).empty());
}

}  // namespace racksynth::test
