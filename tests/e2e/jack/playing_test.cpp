#include "e2e/jack/stage.hpp"
#include "engine/block.hpp"

namespace racksynth::test {

TEST_CASE("the client has its named ports, and connects itself to the speakers") {
  JackStage stage;
  const JackProbe probe(stage.jack.name());
  CHECK(eventually([&] { return probe.connected("racksynth:out_left", "system:playback_1"); }));
  CHECK(eventually([&] { return probe.connected("racksynth:out_right", "system:playback_2"); }));
  for (const char* port : {"racksynth:in_left", "racksynth:in_right", "racksynth:midi_in"}) {
    CHECK(probe.has_port(port));
  }
  CHECK_FALSE(probe.connected("system:capture_1", "racksynth:in_left"));
}

TEST_CASE("the server's table of 2048 ports is not kept resident") {
  JackStage stage;
  JackRecorder recorder(stage.jack.name());
  stage.note(69, 100);
  REQUIRE(recorder.hears_key(69));
  CHECK(eventually([&] { return stage.daemon.process().status_field("RssShmem") < 8 * 1024; }));
}

TEST_CASE("an OSC note is heard at its pitch, and ends") {
  JackStage stage;
  JackRecorder recorder(stage.jack.name());
  CHECK(peak(recorder.record(0.1)) == 0);
  stage.note(69, 100);
  REQUIRE(recorder.hears_key(69));
  CHECK(eventually([&] { return std::abs(strongest_hz(recorder.record(0.5)) - 440) < 0.01; }));
  stage.note(69, 0);
  CHECK(recorder.hears_silence());
}

TEST_CASE("JACK MIDI plays within a block of its frame") {
  JackStage stage;
  JackRecorder recorder(stage.jack.name());
  JackKeyboard keyboard(stage.jack.name());
  const jack_nframes_t offset = GENERATE(0U, 45U, 250U);
  std::optional<std::int32_t> delay;
  // On a loaded machine a recording can miss a cycle, or end before the note is sent.
  REQUIRE(eventually([&] {
    recorder.start(0.2);
    const jack_nframes_t sent = keyboard.send({0x90, 81, 127}, offset);
    delay = recorder.finish_with_onset_after(sent);
    keyboard.send({0x80, 81, 0});
    return recorder.hears_silence() && delay;
  }));
  CHECK(*delay >= 0);
  CHECK(*delay <= block_frames + 2);  // The sine and its envelope both start from 0.
}

TEST_CASE("a JACK MIDI sender that goes away leaves no note and no pedal behind") {
  JackStage stage;
  JackRecorder recorder(stage.jack.name());
  {
    JackKeyboard keyboard(stage.jack.name());
    keyboard.send({0xB0, 64, 127});
    keyboard.send({0x90, 60, 100});
    REQUIRE(recorder.hears_key(60));
  }
  CHECK(recorder.hears_silence());
}

TEST_CASE("with no sequencer, that is said once and JACK's hardware MIDI ports are used") {
  JackServer jack;
  // With no configuration ALSA has no sequencer, on any host.
  RunningDaemon daemon(
      {.jack_server = jack.name(), .environment = {{"ALSA_CONFIG_PATH", "/dev/null"}}});
  JackRecorder recorder(jack.name());
  JackKeyboard hardware(jack.name(), "", true);
  REQUIRE(
      eventually([&] { return recorder.probe().connected("keyboard:out", "racksynth:midi_in"); }));
  hardware.send({0x90, 64, 100});
  CHECK(recorder.hears_key(64));

  const std::string log = daemon.log();
  REQUIRE_THAT(log, ContainsSubstring("no ALSA sequencer"));
  CHECK(log.find("no ALSA sequencer") == log.rfind("no ALSA sequencer"));
}

TEST_CASE("a part can have outputs of its own, which come and go with the rig") {
  const std::string first = "format = 1\n[[part]]\npatch = 'sine'\n";
  JackStage stage(first + "[[part]]\npatch = 'sine'\noutputs = 'own'\n");
  JackRecorder own(stage.jack.name(), "racksynth:part_2_right");
  JackRecorder mix(stage.jack.name());
  stage.daemon.osc().send("/part/2/note", {72, 100});
  CHECK(own.hears_key(72));
  CHECK(peak(mix.record(0.1)) == 0);
  CHECK_FALSE(own.probe().has_port("racksynth:part_1_left"));

  stage.daemon.write("rig.toml", first);
  stage.daemon.process().signal(SIGHUP);
  CHECK(eventually([&] { return !own.probe().has_port("racksynth:part_2_right"); }));
  stage.note(60, 100);
  CHECK(mix.hears_key(60));
}

TEST_CASE("the tempo follows JACK's timebase master") {
  JackStage stage;
  const JackProbe master(stage.jack.name());
  const auto timebase = [](jack_transport_state_t, jack_nframes_t, jack_position_t* position, int,
                           void*) {
    position->valid = JackPositionBBT;
    position->bar = position->beat = 1;
    position->tick = 0;
    position->beats_per_bar = position->beat_type = 4;
    position->ticks_per_beat = 960;
    position->beats_per_minute = 93;
  };
  jack_set_process_callback(
      master.client(), [](jack_nframes_t, void*) { return 0; }, nullptr);
  jack_activate(master.client());
  REQUIRE(jack_set_timebase_callback(master.client(), 0, timebase, nullptr) == 0);
  jack_transport_start(master.client());
  CHECK(stage.daemon.status_becomes("tempo", 93));
}

TEST_CASE("SIGINT and SIGTERM fade the sound out and exit with 0") {
  JackStage stage;
  JackRecorder recorder(stage.jack.name());
  stage.note(45, 127);
  REQUIRE(recorder.hears_key(45));
  const double steady_step = largest_step(recorder.record(0.1));

  recorder.start(1);
  CHECK(stage.daemon.stop(GENERATE(SIGINT, SIGTERM)) == 0);
  const Samples ending = recorder.finish();
  if (recorder.continuous()) CHECK(largest_step(ending) < 3 * steady_step);
  CHECK(eventually([&] { return !recorder.probe().has_port("racksynth:out_left"); }));
}

}  // namespace racksynth::test
