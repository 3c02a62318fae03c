// The real callback in this process, where the guard aborts on any allocation or lock in it.
#include "io/live/live_audio.hpp"

#include <poll.h>

#include "e2e/jack/stage.hpp"
#include "engine/graph/compiler.hpp"
#include "engine/handover.hpp"
#include "support/patch_builder.hpp"

namespace racksynth::test {
namespace {

Event sine_hand_over(double rate, Generation generation) {
  Patch patch;
  patch.voice("osc", "vco", {{"wave", "sine"}, {"level", 0.2}});
  patch.voice("amp", "adsr", {{"in", "osc"}, {"release", 0.01}});
  return hand_over(PatchChange{0, compile(patch, {.rate = rate}), generation});
}

std::shared_ptr<Engine> sine_engine(double rate) {
  auto engine = std::make_shared<Engine>(SchedulerOptions{.rate = rate, .threads = 2});
  engine->handle(hand_over(PartChange{0, PartSettings{.own_outputs = true}}));
  engine->handle(sine_hand_over(rate, 1));
  return engine;
}

Event part_note(float key, float velocity) {
  return {.source = source::osc, .body = event::PartNote{0, key, velocity}};
}

/// As the control thread does it: only when woken.
std::size_t free_retired_if_woken(LiveAudio& audio) {
  pollfd request{.fd = audio.wake_descriptor(), .events = POLLIN};
  if (poll(&request, 1, 0) <= 0) return 0;
  audio.acknowledge();
  while (audio.engine()->next_notice()) {
  }
  return audio.engine()->free_retired();
}

}  // namespace

TEST_CASE("the callback neither allocates nor locks through notes, floods and patch changes") {
  JackServer jack;
  LiveAudio audio(sine_engine(48000), {.server = jack.name(), .part_outputs = 1});
  JackRecorder recorder(jack.name());
  JackKeyboard keyboard(jack.name());
  keyboard.send({0xF0, 0x7E, 0x7F, 0x09, 0x01, 0xF7});
  keyboard.send({0x90, 69, 100});
  REQUIRE(recorder.hears_key(69));
  keyboard.send({0x80, 69, 0});

  constexpr std::size_t changes = 20;
  for (Generation generation = 2; generation < 2 + changes; ++generation) {
    audio.queue(Producer::control).push(sine_hand_over(48000, generation));
    for (int i = 0; i < 1000; ++i) {
      const auto key = static_cast<float>(40 + i / 2 % 40);
      audio.queue(Producer::osc).push(part_note(key, i % 2 == 0 ? 0.5F : 0));
    }
  }
  std::size_t freed = 0;
  CHECK(eventually([&] { return (freed += free_retired_if_woken(audio)) >= changes; }));
  CHECK(recorder.hears_silence());
  CHECK(audio.healthy());
  CHECK(audio.status().cycles > 0);
}

TEST_CASE("an engine for another rate is silent until it is replaced") {
  JackServer jack({.rate = 96000});
  LiveAudio audio(sine_engine(48000), {.server = jack.name()});
  JackRecorder recorder(jack.name());
  audio.queue(Producer::osc).push(part_note(69, 1));
  REQUIRE(eventually([&] { return audio.engine()->status().voices == 1; }));
  CHECK(peak(recorder.record(0.1)) == 0);

  audio.queue(Producer::control).push(sine_hand_over(48000, 2));  // Must not reach the new one.
  audio.replace_engine(sine_engine(96000));
  audio.queue(Producer::osc).push(part_note(69, 1));
  CHECK(recorder.hears_key(69));
}

TEST_CASE("with no server, patches are still swapped and retired, and that is healthy") {
  LiveAudio audio(sine_engine(48000), {.server = "racksynth-test-absent"});
  audio.queue(Producer::control).push(sine_hand_over(48000, 2));
  CHECK(eventually([&] { return free_retired_if_woken(audio) > 0; }));
  CHECK(eventually([&] { return audio.healthy(); }));
  CHECK_FALSE(audio.status().connected);
}

}  // namespace racksynth::test
