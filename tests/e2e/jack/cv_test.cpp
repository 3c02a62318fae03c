#include "e2e/jack/stage.hpp"

namespace racksynth::test {
namespace {

/// A modular rig behind a DC-coupled interface: two steady levels.
class ControlVoltages {
 public:
  explicit ControlVoltages(const std::string& server) : probe_(server, "modular") {
    probe_.activate(*this);
    probe_.connect("modular:gate", "racksynth:in_left");
    probe_.connect("modular:pitch", "racksynth:in_right");
  }
  ControlVoltages(const ControlVoltages&) = delete;
  ControlVoltages& operator=(const ControlVoltages&) = delete;
  ~ControlVoltages() { jack_deactivate(probe_.client()); }

  void process(jack_nframes_t frames) {
    std::fill_n(static_cast<float*>(jack_port_get_buffer(gate_port_, frames)), frames, gate.load());
    std::fill_n(static_cast<float*>(jack_port_get_buffer(pitch_port_, frames)), frames,
                pitch.load());
  }

  std::atomic<float> gate = 0;
  std::atomic<float> pitch = 0;

 private:
  JackProbe probe_;
  jack_port_t* gate_port_ = probe_.add_port("gate", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput);
  jack_port_t* pitch_port_ = probe_.add_port("pitch", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput);
};

}  // namespace

TEST_CASE("a gate and a pitch on the JACK inputs play a part, until their cable is pulled") {
  JackStage stage("format = 1\n[[part]]\npatch = 'sine'\n[part.cv]\nscale = 5\n");
  JackRecorder recorder(stage.jack.name());
  const JackProbe& probe = recorder.probe();
  CHECK(eventually([&] { return probe.connected("system:capture_2", "racksynth:in_right"); }));

  ControlVoltages modular(stage.jack.name());
  modular.pitch = 0.2F;  // One octave of five, above middle C.
  CHECK(peak(recorder.record(0.1)) == 0);
  modular.gate = 0.5F;
  CHECK(recorder.hears_key(72));
  modular.pitch = -0.1F;
  CHECK(recorder.hears_key(54));
  modular.gate = 0;
  CHECK(recorder.hears_silence());

  modular.gate = 0.5F;
  REQUIRE(recorder.hears_sound());
  probe.disconnect("modular:gate", "racksynth:in_left");
  CHECK(recorder.hears_silence());
}

}  // namespace racksynth::test
