// JACK clients with which a test listens to the daemon, plays it, and looks at the graph.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "io/jack/handle.hpp"
#include "support/spectrum.hpp"

namespace racksynth::test {

/// A client with no ports.
class JackProbe {
 public:
  /// Waits for the server. An empty name is the default server.
  explicit JackProbe(const std::string& server, const std::string& name = "probe");

  [[nodiscard]] jack_client_t* client() const { return handle_.get(); }
  [[nodiscard]] double rate() const;
  [[nodiscard]] bool has_port(const std::string& port) const;
  [[nodiscard]] bool connected(const std::string& from, const std::string& to) const;
  /// Waits for both ports, and until the connection is in effect.
  void connect(const std::string& from, const std::string& to) const;
  void disconnect(const std::string& from, const std::string& to) const;

  jack_port_t* add_port(const char* name, const char* type, unsigned long flags) const;
  /// Has JACK call `owner.process(frames)`. The owner must deactivate the client before it goes.
  template <class Owner>
  void activate(Owner& owner) const {
    const auto call = [](jack_nframes_t frames, void* self) {
      static_cast<Owner*>(self)->process(frames);
      return 0;
    };
    jack_set_process_callback(client(), call, &owner);
    jack_activate(client());
  }

 private:
  JackHandle handle_;
};

/// The client `recorder`, with the input port `in`.
class JackRecorder {
 public:
  using Clock = std::chrono::steady_clock;

  /// Connects `port`, unless it is empty.
  explicit JackRecorder(const std::string& server, const std::string& port = "racksynth:out_left");
  JackRecorder(const JackRecorder&) = delete;
  JackRecorder& operator=(const JackRecorder&) = delete;
  ~JackRecorder();

  [[nodiscard]] const JackProbe& probe() const { return probe_; }

  /// The next `seconds` of sound.
  Samples record(double seconds);
  /// The same in two steps, so that the test can act in between.
  void start(double seconds);
  Samples finish();
  /// Finishes, and returns how many frames after the server's `frame` the silence ended. Nothing if
  /// it did not end, or a cycle was missed.
  std::optional<std::int32_t> finish_with_onset_after(jack_nframes_t frame);
  /// The same, from a moment: a cycle's first frame counts as sounding when the cycle begins.
  std::optional<std::int32_t> finish_with_onset_after(Clock::time_point moment);
  /// Whether the last recording missed no cycle.
  [[nodiscard]] bool continuous() const { return continuous_; }

  // These wait for their condition, and are false if it never comes.
  [[nodiscard]] bool hears_sound();
  [[nodiscard]] bool hears_silence();
  /// The strongest component is within two cents of the key.
  [[nodiscard]] bool hears_key(double key);

 private:
  friend JackProbe;
  void process(jack_nframes_t frames);

  Samples samples_;
  std::size_t filled_ = 0;
  jack_nframes_t first_frame_ = 0;
  Clock::time_point first_frame_time_;  // By the most punctual callback.
  bool continuous_ = true;
  std::atomic<bool> recording_ = false;  // While it is set, the above are the callback's.
  JackProbe probe_;
  jack_port_t* port_;
};

/// The client `keyboard`, with the MIDI port `out`. It is not the recorder, since a loop through
/// one client would add a period.
class JackKeyboard {
 public:
  /// Connects to `port`, unless it is empty. With `physical` it poses as hardware.
  explicit JackKeyboard(const std::string& server, const std::string& port = "racksynth:midi_in",
                        bool physical = false);
  JackKeyboard(const JackKeyboard&) = delete;
  JackKeyboard& operator=(const JackKeyboard&) = delete;
  ~JackKeyboard();

  /// Sends a message `offset` frames into the next cycle, and returns the frame time of that.
  jack_nframes_t send(const std::vector<std::uint8_t>& bytes, jack_nframes_t offset = 0);

 private:
  friend JackProbe;
  void process(jack_nframes_t frames);

  std::vector<std::uint8_t> bytes_;
  jack_nframes_t frame_ = 0;
  std::atomic<bool> sending_ = false;  // While it is set, the above are the callback's.
  JackProbe probe_;
  jack_port_t* port_;
};

}  // namespace racksynth::test
