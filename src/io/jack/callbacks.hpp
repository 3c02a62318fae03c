// The functions that JACK calls, and the state that they share with the thread that owns the
// client. They make no request of the server and take no lock: they play, or leave a note.
#pragma once

#include <jack/jack.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>

#include "io/live/cycle_clock.hpp"
#include "io/live/engine_driver.hpp"
#include "io/live/ring.hpp"
#include "io/live/wakeup.hpp"

namespace racksynth {

/// What a timebase master says, in quarter notes. Nothing if there is no master.
std::optional<Transport> transport_of(jack_transport_state_t state,
                                      const jack_position_t& position);

/// It must outlive the client that it is installed in.
struct JackCallbacks {
  using Port = std::atomic<jack_port_t*>;

  struct StereoPorts {
    Port left = nullptr;
    Port right = nullptr;
  };

  /// Call it before the client is activated.
  void install(jack_client_t* opened);
  /// Returns once no process callback that began before the call is still running.
  void wait_for_cycle_end() const;

  EngineDriver& driver;
  const Wakeup& news;  ///< Signalled when the owner has something to look at.
  std::atomic<std::uint64_t>& xruns;
  jack_client_t* client = nullptr;

  // Set by the owner.
  StereoPorts outputs;
  StereoPorts inputs;
  Port midi_in = nullptr;
  std::array<StereoPorts, max_parts> part_outputs;
  std::atomic<bool> playing = false;  ///< While false, the process callback only writes silence.

  // Set by the callbacks.
  std::atomic<bool> server_gone = false;
  std::atomic<bool> freewheeling = false;
  std::atomic<int> rate = 0;
  std::atomic<int> period = 0;
  std::atomic<int> audio_thread_id = 0;
  std::atomic<std::uint32_t> cycle_edges = 0;  ///< Odd during a process callback.
  std::atomic<int> cycles_until_midi_release = 0;
  Ring<std::size_t, 1023> departed_ports;  ///< Hashes of their names.

  CycleClock clock;  ///< Only the process callback uses it.
};

}  // namespace racksynth
