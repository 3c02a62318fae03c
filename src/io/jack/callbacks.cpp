#include "io/jack/callbacks.hpp"

#include <jack/midiport.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <string_view>
#include <thread>
#include <tuple>

#include "io/live/memory.hpp"

namespace racksynth {
namespace {

JackCallbacks& callbacks_of(void* argument) { return *static_cast<JackCallbacks*>(argument); }

float* audio_buffer(jack_port_t* port, jack_nframes_t frames) {
  return port == nullptr ? nullptr : static_cast<float*>(jack_port_get_buffer(port, frames));
}

StereoOutput audio_buffers(const JackCallbacks::StereoPorts& ports, jack_nframes_t frames) {
  const StereoOutput pair{audio_buffer(ports.left, frames), audio_buffer(ports.right, frames)};
  return pair.left != nullptr && pair.right != nullptr ? pair : StereoOutput{};
}

void receive_midi(JackCallbacks& self, jack_nframes_t frames) {
  MidiInbox& inbox = self.driver.midi();
  inbox.begin_cycle(static_cast<int>(frames));
  if (void* buffer = jack_port_get_buffer(self.midi_in, frames)) {
    const std::uint32_t count = jack_midi_get_event_count(buffer);
    for (std::uint32_t index = 0; index < count; ++index) {
      jack_midi_event_t message;
      if (jack_midi_event_get(&message, buffer, index) != 0) continue;
      inbox.add(message.time, {message.buffer, message.size});
    }
  }
  if (self.cycles_until_midi_release > 0 && --self.cycles_until_midi_release == 0) {
    inbox.release_all();
  }
}

[[gnu::noinline]] void play_cycle(JackCallbacks& self, jack_nframes_t frames) {
  const RealtimeScope realtime;
  const double rate = self.rate;
  const Stamp start = self.clock.start_of_cycle(stamp_now(), static_cast<int>(frames), rate);
  if (self.audio_thread_id == 0) {
    prefault_stack();
    self.audio_thread_id = gettid();
  }
  receive_midi(self, frames);

  Cycle cycle{.frames = static_cast<int>(frames),
              .input_left = audio_buffer(self.inputs.left, frames),
              .input_right = audio_buffer(self.inputs.right, frames),
              .output = audio_buffers(self.outputs, frames),
              .deadline = !self.freewheeling};
  if (cycle.output.left == nullptr) return;  // PipeWire, while it renegotiates the buffers.
  for (std::size_t part = 0; part < cycle.part_outputs.size(); ++part) {
    cycle.part_outputs[part] = audio_buffers(self.part_outputs[part], frames);
  }
  jack_position_t position{};
  const jack_transport_state_t state = jack_transport_query(self.client, &position);
  cycle.transport = transport_of(state, position);

  self.driver.play(cycle, {start, cycle.frames, rate});
}

void write_silence(const JackCallbacks::StereoPorts& ports, jack_nframes_t frames) {
  const StereoOutput pair = audio_buffers(ports, frames);
  if (pair.left == nullptr) return;
  std::fill_n(pair.left, frames, 0.0F);
  std::fill_n(pair.right, frames, 0.0F);
}

// Closing a client cancels its threads at any instruction, and unwinding through a destructor or a
// noexcept function would then abort. Nothing on the silent path has either.
int on_process(jack_nframes_t frames, void* argument) {
  JackCallbacks& self = callbacks_of(argument);
  ++self.cycle_edges;
  if (self.playing) {
    play_cycle(self, frames);
  } else {
    write_silence(self.outputs, frames);
    for (const auto& ports : self.part_outputs) write_silence(ports, frames);
  }
  ++self.cycle_edges;
  return 0;
}

void on_connection(jack_port_id_t from, jack_port_id_t to, int connected, void* argument) {
  JackCallbacks& self = callbacks_of(argument);
  if (!self.playing) return;
  const jack_port_t* midi_in = self.midi_in;
  if (connected == 0 && (jack_port_by_id(self.client, to) == midi_in ||
                         jack_port_by_id(self.client, from) == midi_in)) {
    // The old graph may run for one more cycle, and bring one more note.
    self.cycles_until_midi_release = 2;
  }
  self.news.signal();
}

void on_registration(jack_port_id_t id, int registered, void* argument) {
  JackCallbacks& self = callbacks_of(argument);
  if (!self.playing) return;
  const jack_port_t* port = registered == 0 ? jack_port_by_id(self.client, id) : nullptr;
  if (const char* name = port == nullptr ? nullptr : jack_port_name(port)) {
    // If it does not fit, the owner still misses the port, unless that is back at once.
    std::ignore = self.departed_ports.try_push(std::hash<std::string_view>()(name));
  }
  self.news.signal();
}

void on_shutdown(void* argument) {
  callbacks_of(argument).server_gone = true;
  callbacks_of(argument).news.signal();
}

template <std::atomic<int> JackCallbacks::*setting>
int on_new_value(jack_nframes_t value, void* argument) {
  callbacks_of(argument).*setting = static_cast<int>(value);
  callbacks_of(argument).news.signal();
  return 0;
}

}  // namespace

std::optional<Transport> transport_of(jack_transport_state_t state,
                                      const jack_position_t& position) {
  if ((position.valid & JackPositionBBT) == 0) return std::nullopt;
  const double quarters_per_beat = position.beat_type > 0 ? 4.0 / position.beat_type : 1.0;
  Transport transport{.beats_per_minute = position.beats_per_minute * quarters_per_beat};
  if (!std::isfinite(transport.beats_per_minute) || transport.beats_per_minute <= 0) {
    return std::nullopt;
  }
  const double beats = (position.bar - 1.0) * position.beats_per_bar + (position.beat - 1.0) +
                       position.tick / position.ticks_per_beat;
  if (state == JackTransportRolling && std::isfinite(beats)) {
    transport.beat = beats * quarters_per_beat;
  }
  return transport;
}

void JackCallbacks::install(jack_client_t* opened) {
  client = opened;
  rate = static_cast<int>(jack_get_sample_rate(client));
  period = static_cast<int>(jack_get_buffer_size(client));

  jack_set_process_callback(client, on_process, this);
  jack_set_sample_rate_callback(client, on_new_value<&JackCallbacks::rate>, this);
  jack_set_buffer_size_callback(client, on_new_value<&JackCallbacks::period>, this);
  jack_set_port_connect_callback(client, on_connection, this);
  jack_set_port_registration_callback(client, on_registration, this);
  jack_set_freewheel_callback(
      client,
      [](int starting, void* self) {
        callbacks_of(self).freewheeling = starting != 0;
        callbacks_of(self).news.signal();
      },
      this);
  jack_set_xrun_callback(
      client,
      [](void* self) {
        ++callbacks_of(self).xruns;
        return 0;
      },
      this);
  // JACK2 calls only the second, and older PipeWire only the first.
  jack_on_shutdown(client, on_shutdown, this);
  jack_on_info_shutdown(
      client, [](jack_status_t, const char*, void* self) { on_shutdown(self); }, this);
}

void JackCallbacks::wait_for_cycle_end() const {
  const std::uint32_t edges = cycle_edges;
  while (edges % 2 == 1 && cycle_edges == edges) {
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

}  // namespace racksynth
