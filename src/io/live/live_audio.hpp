// An engine that plays live: fed by queues, driven by JACK, and kept going while JACK is away.
//
// With no server the engine runs on unheard, in step with the clock. Notes start and end, patches
// are swapped and notices flow as usual, so the rest of the daemon need not care, and what is heard
// when the server returns is what would have been sounding by then.
#pragma once

#include <cstdint>
#include <memory>

#include "engine/engine.hpp"
#include "io/jack/jack_settings.hpp"
#include "io/live/event_queue.hpp"

namespace racksynth {

/// Counts run from the construction of LiveAudio, across servers and engines.
struct AudioStatus {
  bool connected = false;
  int rate = 0;  ///< The server's; 0 while there is none.
  int period = 0;
  bool realtime = false;  ///< The callback has real-time priority.
  bool freewheeling = false;
  std::uint64_t cycles = 0;  ///< Callbacks.
  std::uint64_t late = 0;
  std::uint64_t xruns = 0;
  std::uint64_t shed = 0;
  std::uint64_t dropped = 0;
};

/// Any thread but the audio thread may make any call, except where noted.
class LiveAudio {
 public:
  /// Returns at once; a thread of its own connects as soon as there is a server. It gives each
  /// engine's workers their priority.
  LiveAudio(std::shared_ptr<Engine> engine, const JackSettings& settings);
  LiveAudio(const LiveAudio&) = delete;
  LiveAudio& operator=(const LiveAudio&) = delete;
  /// Fades out and leaves the server, in three seconds at most. Stop the producers first.
  ~LiveAudio();

  [[nodiscard]] EventQueue& queue(Producer producer);
  [[nodiscard]] std::shared_ptr<Engine> engine() const;
  [[nodiscard]] AudioStatus status() const;

  /// False if a server is connected and yet the callback has stopped, or if the engine is stuck.
  /// Waiting for a server is healthy.
  [[nodiscard]] bool healthy() const;
  /// The JACK library hangs and cannot be used again: save what there is to save and exit with 1.
  /// Nothing announces this, so ask about once a second.
  [[nodiscard]] bool failed() const;

  // The control thread.

  /// Becomes readable when the engine needs attention, and when the server comes, goes or changes
  /// its rate or period. Call acknowledge() first, then look.
  [[nodiscard]] int wake_descriptor() const;
  void acknowledge();

  /// While status().rate is neither 0 nor the engine's, the outputs are silent: build an engine
  /// for that rate, fill it through Engine::handle and pass it here. Whatever is still queued goes
  /// to the old engine.
  void replace_engine(std::shared_ptr<Engine> engine);

  /// Everything but the server's name may change.
  void configure(const JackSettings& settings);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace racksynth
