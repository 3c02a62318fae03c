#include <thread>

#include "e2e/jack/stage.hpp"

namespace racksynth::test {

TEST_CASE("it starts before JACK, answers OSC, and plays no stale note when JACK comes") {
  JackStage stage("", {.start = false});
  CHECK(stage.daemon.logs("waiting for the JACK server"));
  CHECK(stage.daemon.status("jack_connected") == 0);
  stage.daemon.osc().send("/part/1/note", {60, 100, 0.05});
  stage.note(64, 100);
  stage.note(64, 0);
  stage.note(72, 100);
  CHECK(stage.daemon.status_becomes("voices", 1));

  stage.jack.start({.rate = 48000});
  JackRecorder recorder(stage.jack.name());
  CHECK(recorder.hears_key(72));  // Its key is still down.
  stage.note(72, 0);
  CHECK(recorder.hears_silence());
}

TEST_CASE("when the server returns, so do the connections, the patch and the edits") {
  JackStage stage;
  OscClient& osc = stage.daemon.osc();
  stage.daemon.write("patches/other.toml", sine_patch_text);
  osc.send("/part/1/patch", {std::string("other")});
  REQUIRE(eventually([&] { return osc.text("/part/1/patch") == "other"; }));
  osc.send("/part/1/voice/osc/ratio", {2});
  {
    JackRecorder recorder(stage.jack.name());
    recorder.probe().connect("system:capture_2", "racksynth:in_left");
    stage.note(57, 100);
    REQUIRE(recorder.hears_key(69));
    stage.note(57, 0);
  }

  stage.jack.stop(GENERATE(SIGKILL, SIGTERM));
  REQUIRE(stage.daemon.status_becomes("jack_connected", 0));
  const int rate = GENERATE(48000, 44100);
  stage.jack.start({.rate = rate});

  JackRecorder recorder(stage.jack.name(), "");
  const JackProbe& probe = recorder.probe();
  CHECK(eventually([&] {
    return probe.connected("racksynth:out_left", "system:playback_1") &&
           probe.connected("racksynth:out_left", "recorder:in") &&
           probe.connected("system:capture_2", "racksynth:in_left");
  }));
  REQUIRE(stage.daemon.status_becomes("rate", rate));
  CHECK(osc.text("/part/1/patch") == "other");
  // A note sent while the engine is being rebuilt for the new rate goes to the old one.
  REQUIRE(eventually([&] {
    stage.note(60, 100);
    return peak(recorder.record(0.1)) > 0.01;
  }));
  CHECK(recorder.hears_key(72));
}

TEST_CASE("a program that quits and comes back is connected again") {
  JackStage stage;
  stage.note(69, 100);
  REQUIRE(JackRecorder(stage.jack.name()).hears_key(69));
  CHECK(JackRecorder(stage.jack.name(), "").hears_key(69));
}

TEST_CASE("a JACK MIDI note does not outlive its server") {
  JackStage stage;
  // Another process, since this one's clients must not see their server die.
  const Process sequencer({"jack_midiseq", "loop", "4800000", "24000", "60", "4700000"},
                          {{"JACK_DEFAULT_SERVER", stage.jack.name()}});
  JackProbe(stage.jack.name()).connect("loop:out", "racksynth:midi_in");
  REQUIRE(stage.daemon.status_becomes("voices", 1));
  stage.jack.stop(SIGKILL);
  CHECK(stage.daemon.status_becomes("voices", 0));
}

TEST_CASE("a held note plays on through changes of period") {
  JackStage stage;
  JackRecorder recorder(stage.jack.name());
  stage.note(69, 100);
  for (const jack_nframes_t period : {1024U, 16U, 4096U, 128U}) {
    CAPTURE(period);
    REQUIRE(jack_set_buffer_size(recorder.probe().client(), period) == 0);
    CHECK(stage.daemon.status_becomes("period", period));
    CHECK(recorder.hears_key(69));
  }
}

TEST_CASE("OSC notes are played while freewheeling, and after") {
  JackStage stage;
  JackRecorder recorder(stage.jack.name());
  REQUIRE(jack_set_freewheel(recorder.probe().client(), 1) == 0);
  stage.note(69, 100);
  CHECK(recorder.hears_key(69));
  REQUIRE(jack_set_freewheel(recorder.probe().client(), 0) == 0);
  stage.note(69, 0);
  CHECK(recorder.hears_silence());
}

TEST_CASE("a load that is shed when playing live is never shed while freewheeling") {
  const JackServer jack;
  RunningDaemon daemon({.jack_server = jack.name(),
                        .rig = "format = 1\n[audio]\nthreads = 1\n[[part]]\npatch = 'heavy'\n",
                        .files = {{"patches/heavy.toml", heavy_patch_text()}}});
  REQUIRE(daemon.status_becomes("jack_connected", 1));
  const JackProbe probe(jack.name());
  REQUIRE(jack_set_freewheel(probe.client(), 1) == 0);
  const double late = daemon.status("late");
  for (int note = 0; note < 256; ++note) daemon.osc().send("/part/1/note", {30 + note / 4.0, 100});
  REQUIRE(daemon.status_becomes("voices", 256));
  const double cycles = daemon.status("cycles");
  REQUIRE(eventually([&] { return daemon.status("cycles") > cycles + 10; }));
  CHECK(daemon.status("shed") == 0);
  CHECK(daemon.status("late") == late);

  REQUIRE(jack_set_freewheel(probe.client(), 0) == 0);
  CHECK(eventually([&] { return daemon.status("shed") > 0; }));
  CHECK(daemon.logs("overload"));
}

TEST_CASE("a server that hangs does not keep the daemon from answering or from exiting") {
  JackStage stage;
  REQUIRE(stage.daemon.status_becomes("jack_connected", 1));
  stage.jack.process().signal(SIGSTOP);
  stage.note(60, 100);
  CHECK(stage.daemon.status_becomes("voices", 1));
  CHECK(stage.daemon.stop(SIGTERM) == 0);
}

TEST_CASE("an xrun that JACK reports is counted") {
  JackStage stage("", {.synchronous = false});
  REQUIRE(stage.daemon.status_becomes("jack_connected", 1));
  const double before = stage.daemon.status("xruns");
  CHECK(eventually([&] {
    // The pause is the fault, not a wait.
    stage.jack.process().signal(SIGSTOP);
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    stage.jack.process().signal(SIGCONT);
    return stage.daemon.status("xruns") > before;
  }));
}

}  // namespace racksynth::test
