#include "harness/jack_probe.hpp"

#include <jack/midiport.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "harness/process.hpp"
#include "io/jack/library_log.hpp"

namespace racksynth::test {
namespace {

void await_jack(const std::function<bool()>& condition, const std::string& what) {
  if (!eventually(condition)) throw std::runtime_error("timed out waiting for " + what);
}

}  // namespace

JackProbe::JackProbe(const std::string& server, const std::string& name) {
  capture_jack_messages();
  await_jack([&] { return (handle_ = open_jack_client(name, server)) != nullptr; }, "a server");
}

double JackProbe::rate() const { return jack_get_sample_rate(client()); }

bool JackProbe::has_port(const std::string& port) const {
  const std::vector<std::string> ports = jack_ports(client(), nullptr, 0);
  return std::find(ports.begin(), ports.end(), port) != ports.end();
}

bool JackProbe::connected(const std::string& from, const std::string& to) const {
  const jack_port_t* port = jack_port_by_name(client(), from.c_str());
  if (port == nullptr) return false;
  const auto peers = take_port_names(jack_port_get_all_connections(client(), port));
  return std::find(peers.begin(), peers.end(), to) != peers.end();
}

void JackProbe::connect(const std::string& from, const std::string& to) const {
  await_jack(
      [&] {
        if (has_port(from) && has_port(to)) jack_connect(client(), from.c_str(), to.c_str());
        return connected(from, to);
      },
      "a connection from " + from + " to " + to);
}

void JackProbe::disconnect(const std::string& from, const std::string& to) const {
  jack_disconnect(client(), from.c_str(), to.c_str());
  await_jack([&] { return !connected(from, to); }, "a disconnection");
}

jack_port_t* JackProbe::add_port(const char* name, const char* type, unsigned long flags) const {
  jack_port_t* port = jack_port_register(client(), name, type, flags, 0);
  if (port == nullptr) throw std::runtime_error(std::string("the server refused the port ") + name);
  return port;
}

JackRecorder::JackRecorder(const std::string& server, const std::string& port)
    : probe_(server, "recorder"),
      port_(probe_.add_port("in", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput)) {
  probe_.activate(*this);
  if (!port.empty()) probe_.connect(port, jack_port_name(port_));
}

JackRecorder::~JackRecorder() { jack_deactivate(probe_.client()); }

void JackRecorder::process(jack_nframes_t frames) {
  if (!recording_) return;
  const jack_nframes_t now = jack_last_frame_time(probe_.client());
  const std::chrono::duration<double> recorded(static_cast<double>(filled_) / probe_.rate());
  const auto origin = Clock::now() - std::chrono::duration_cast<Clock::duration>(recorded);
  first_frame_time_ = filled_ == 0 ? origin : std::min(first_frame_time_, origin);
  if (filled_ == 0) first_frame_ = now;
  continuous_ = continuous_ && now - first_frame_ == filled_;
  const std::size_t count = std::min<std::size_t>(frames, samples_.size() - filled_);
  if (const auto* input = static_cast<const float*>(jack_port_get_buffer(port_, frames))) {
    std::copy_n(input, count, &samples_[filled_]);
  }
  filled_ += count;
  if (filled_ == samples_.size()) recording_ = false;
}

void JackRecorder::start(double seconds) {
  samples_.assign(static_cast<std::size_t>(std::ceil(seconds * probe_.rate())), 0);
  filled_ = 0;
  continuous_ = true;
  recording_ = true;
}

Samples JackRecorder::finish() {
  await_jack([this] { return !recording_; }, "a recording");
  return samples_;
}

std::optional<std::int32_t> JackRecorder::finish_with_onset_after(jack_nframes_t frame) {
  const Samples sound = finish();
  const auto onset = std::find_if(sound.begin(), sound.end(), [](float x) { return x != 0; });
  if (onset == sound.begin() || onset == sound.end() || !continuous_) return std::nullopt;
  return static_cast<std::int32_t>(first_frame_ - frame + (onset - sound.begin()));
}

std::optional<std::int32_t> JackRecorder::finish_with_onset_after(Clock::time_point moment) {
  finish();
  const std::chrono::duration<double> offset = moment - first_frame_time_;
  const auto frames = static_cast<jack_nframes_t>(std::lround(offset.count() * probe_.rate()));
  return finish_with_onset_after(first_frame_ + frames);
}

Samples JackRecorder::record(double seconds) {
  start(seconds);
  return finish();
}

bool JackRecorder::hears_sound() {
  return eventually([this] { return peak(record(0.05)) > 0.005; });
}

bool JackRecorder::hears_silence() {
  return eventually([this] { return peak(record(0.2)) < 1e-5; });
}

bool JackRecorder::hears_key(double key) {
  return eventually([&] {
    const Samples sound = record(0.25);
    return rms(sound) > 0.002 &&
           std::abs(cents(strongest_hz(sound, probe_.rate()), key_hz(key))) < 2;
  });
}

JackKeyboard::JackKeyboard(const std::string& server, const std::string& port, bool physical)
    : probe_(server, "keyboard"),
      port_(probe_.add_port("out", JACK_DEFAULT_MIDI_TYPE,
                            JackPortIsOutput | (physical ? JackPortIsPhysical : 0))) {
  probe_.activate(*this);
  if (!port.empty()) probe_.connect(jack_port_name(port_), port);
}

JackKeyboard::~JackKeyboard() { jack_deactivate(probe_.client()); }

void JackKeyboard::process(jack_nframes_t frames) {
  void* buffer = jack_port_get_buffer(port_, frames);
  if (buffer == nullptr) return;
  jack_midi_clear_buffer(buffer);
  if (!sending_) return;
  const jack_nframes_t offset = frame_ % frames;
  jack_midi_event_write(buffer, offset, bytes_.data(), bytes_.size());
  frame_ = jack_last_frame_time(probe_.client()) + offset;
  sending_ = false;
}

jack_nframes_t JackKeyboard::send(const std::vector<std::uint8_t>& bytes, jack_nframes_t offset) {
  bytes_ = bytes;
  frame_ = offset;
  sending_ = true;
  await_jack([this] { return !sending_; }, "a MIDI message to be sent");
  return frame_;
}

}  // namespace racksynth::test
