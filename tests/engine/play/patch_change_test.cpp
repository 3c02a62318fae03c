#include <atomic>
#include <thread>

#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {
namespace {

/// Tells which patch played a note: C4 comes out as `key`.
Patch sounding_as(int key, double release_seconds = 0.01) {
  Patch patch;
  patch.voice("osc", "vco", {{"wave", "sine"}, {"level", note_level}, {"pitch", key - 60}});
  patch.voice("amp", "adsr", {{"in", "osc"}, {"attack", 0.002}, {"release", release_seconds}});
  return patch;
}

Patch master_gain(double gain) {
  Patch patch;
  patch.effect("amp", "vca", {{"in", "voices"}, {"gain", gain}});
  return patch;
}

std::uint32_t request_program(Stage& stage, int program) {
  stage.message(status::program, program);
  const auto requests = stage.notices<notice::ProgramChange>();
  REQUIRE(requests.size() == 1);
  return requests[0].request;
}

}  // namespace

TEST_CASE("a patch change leaves held notes and tails exactly as they were") {
  Patch patch = sine_patch();
  patch.effect("echo", "delay", {{"in", "voices"}, {"time", 0.05}, {"feedback", 0.5}});
  const auto perform = [&](bool change) {
    Stage stage(patch);
    stage.on(60);
    stage.run(0.05);
    if (change) stage.change_patch(0, sounding_as(72));
    stage.bend(4000);
    stage.control(cc::sustain, 127);
    stage.off(60);
    stage.run(0.1);
    stage.control(cc::sustain, 0);
    return stage.run(0.3).left;
  };
  const Samples changed = perform(true);
  CHECK(peak(SampleView(changed).last(2400)) > 1e-4);
  CHECK(largest_difference(changed, perform(false)) == 0);
}

TEST_CASE("the old patch is handed back once its last note has ended") {
  Stage stage;
  stage.on(60);
  stage.run(0.01);
  stage.engine.free_retired();
  stage.change_patch(0, sounding_as(64));
  stage.on(63);
  CHECK(stage.keys() == Keys{60, 67});
  CHECK_FALSE(stage.engine.needs_attention());
  stage.off(60);
  CHECK(stage.keys() == Keys{67});
  CHECK(stage.engine.needs_attention());
  CHECK(stage.engine.free_retired() == 1);
}

TEST_CASE("a new patch finds the controllers where they are") {
  Stage stage;
  stage.control(cc::wheel, 127);
  stage.change_patch(0, probe_patch("midi.wheel"));
  stage.on(60);
  CHECK_THAT(stage.level(), WithinAbs(1, 1e-5));
}

TEST_CASE("a value aimed at a replaced patch does not land on the new one") {
  Stage stage;
  const Target stale = stage.knob("voice.osc.level");
  stage.change_patch(0, sine_patch());
  stage.on(60);
  stage.send(event::SetValue{stale, 0.5F});
  CHECK_THAT(stage.level(), WithinAbs(1, 0.01));
  stage.send(event::SetValue{stage.knob("voice.osc.level"), 0.5F});
  CHECK_THAT(stage.level(), WithinAbs(5, 0.01));
}

TEST_CASE("in a burst of changes the newest wins, a held chord survives and few patches are kept") {
  Stage stage;
  stage.on(60);
  stage.run(0.01);
  stage.engine.free_retired();
  constexpr std::size_t changes = 40;
  for (std::size_t i = 0; i < changes; ++i) {
    stage.change_patch(0, sounding_as(96, 30));
    stage.send(event::PartNote{0, 61, 0.1F, 0.001F});
    stage.run(0.006);
  }
  stage.change_patch(0, sounding_as(67));
  stage.channel = 1;
  stage.on(60);
  CHECK(stage.keys() == Keys{60, 67});
  // The chord's patch and two tails are still ringing.
  CHECK(stage.engine.free_retired() == changes - 2);
}

TEST_CASE("a program change reports the bank that was latched") {
  Stage stage;
  stage.add_part(1, sine_patch(), {.program_changes = false});
  stage.control(cc::bank, 3);
  stage.control(cc::bank + cc::fine, 9);
  CHECK(stage.notices<notice::ProgramChange>().empty());
  stage.message(status::program, 41);
  const auto requests = stage.notices<notice::ProgramChange>();
  REQUIRE(requests.size() == 1);
  CHECK(requests[0].part == 0);
  CHECK(requests[0].bank_high == 3);
  CHECK(requests[0].bank_low == 9);
  CHECK(requests[0].program == 41);
}

TEST_CASE("a note right after a program change waits for the newest patch") {
  Stage stage;
  const std::uint32_t first = request_program(stage, 1);
  const std::uint32_t second = request_program(stage, 2);
  stage.on(60);
  stage.change_patch(0, sounding_as(64), first);
  CHECK(peak(stage.run(0.02).left) == 0);
  CHECK_FALSE(stage.engine.idle());
  stage.change_patch(0, sounding_as(67), second);
  CHECK(peak(stage.run(0.004).left) > 0.5 * note_level);
  CHECK(stage.keys() == Keys{67});
}

TEST_CASE("a short note that had to wait keeps its length") {
  Stage stage;
  const std::uint32_t request = request_program(stage, 1);
  stage.on(60);
  stage.run(0.03);
  stage.off(60);
  stage.run(0.01);
  stage.change_patch(0, sine_patch(), request);
  CHECK(peak(SampleView(stage.run(0.03).left).last(200)) > 0.99 * note_level);
  stage.run(0.015);
  CHECK(peak(stage.run(0.05).left) == 0);
}

TEST_CASE("a waiting note that all notes off reaches is kept only by a pedal") {
  const int pedal = GENERATE(0, 127);
  Stage stage;
  const std::uint32_t request = request_program(stage, 1);
  stage.control(cc::sustain, pedal);
  stage.on(60);
  stage.control(cc::all_notes_off, 0);
  stage.change_patch(0, sine_patch(), request);
  CHECK(stage.keys() == (pedal > 0 ? Keys{60} : Keys{}));
  stage.control(cc::sustain, 0);
  CHECK(stage.silent());
}

TEST_CASE("if the new patch fails or is slow, the note plays on the old one") {
  Stage stage;
  const std::uint32_t request = request_program(stage, 1);
  stage.on(60);
  if (GENERATE(true, false)) {
    stage.send(event::KeepPatch{0, request});
  } else {
    stage.run(Engine::program_wait_seconds / 2);
    request_program(stage, 2);
    stage.run(Engine::program_wait_seconds / 2);
  }
  CHECK(peak(stage.run(0.004).left) > 0.5 * note_level);
}

TEST_CASE("master effects are shared by the parts, and come and go without a click") {
  Stage stage(probe_patch("note.gate"));
  stage.add_part(1, probe_patch("note.gate"));
  stage.on(60);
  stage.run(0.02);
  const auto settles_at = [&](double level) {
    const Samples sound = stage.run(0.1).left;
    CHECK(largest_step(sound) < 0.01 * note_level);
    CHECK_THAT(sound.back() / note_level, WithinAbs(level, 1e-4));
  };
  stage.change_patch(master_part, master_gain(0.5));
  settles_at(1);
  for (int i = 0; i < 20; ++i) stage.change_patch(master_part, master_gain(1.5));
  settles_at(3);
  stage.send(event::SetValue{stage.knob("effect.amp.gain", master_part), 1.25F});
  settles_at(2.5);
  stage.engine.handle(hand_over(PatchChange{master_part}));
  settles_at(2);
}

TEST_CASE("a control thread can swap patches and read meters while the engine plays") {
  constexpr std::size_t changes = 60;
  Stage stage;
  stage.engine.free_retired();
  std::atomic<Handover*> offered = nullptr;
  std::atomic<bool> finished = false;
  std::thread audio([&] {
    while (!finished) {
      if (Handover* next = offered.exchange(nullptr)) {
        stage.send(event::Install{next});
        stage.message(status::program, 1);
        stage.send(event::PartNote{0, 60, 1, 0.005F});
      }
      stage.run(0.004);
      std::this_thread::yield();
    }
  });
  std::size_t sent = 0;
  std::size_t freed = 0;
  std::uint32_t newest_request = 0;
  Samples scope(256);
  while (freed < changes || newest_request < changes) {
    if (sent < changes && offered == nullptr) {
      offered = new Handover{PatchChange{0, compile(sine_patch()), 1, newest_request}};
      ++sent;
    }
    for (const auto& change : stage.notices<notice::ProgramChange>())
      newest_request = change.request;
    freed += stage.engine.free_retired();
    stage.engine.read_scope(scope, scope);
    if (stage.engine.status().voices == 0) std::this_thread::yield();
  }
  finished = true;
  audio.join();
  CHECK(freed == changes);
  CHECK(newest_request == changes);
}

}  // namespace racksynth::test
