// The thread that keeps racksynth on a JACK server: it waits for one, joins it, looks after the
// connections, and starts again when the server goes. Any thread but the audio thread may call.
#pragma once

#include <atomic>
#include <chrono>
#include <future>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "io/jack/client.hpp"

namespace racksynth {

/// All zero while there is no server.
struct ServerFacts {
  int rate = 0;
  int period = 0;
  int priority = 0;
  bool freewheeling = false;

  bool operator==(const ServerFacts&) const = default;
};

class JackSupervisor {
 public:
  using Clock = std::chrono::steady_clock;

  static constexpr std::chrono::milliseconds close_deadline{2500};

  /// Signals the driver's attention() whenever the facts change.
  JackSupervisor(EngineDriver& driver, JackSettings settings);
  JackSupervisor(const JackSupervisor&) = delete;
  JackSupervisor& operator=(const JackSupervisor&) = delete;
  /// Only after stop() has returned true.
  ~JackSupervisor() = default;

  /// Leaves the server. If false, the thread hangs in libjack: it may wake at any time, so neither
  /// this object nor the driver may ever be destroyed.
  [[nodiscard]] bool stop();

  void configure(const JackSettings& settings);

  [[nodiscard]] ServerFacts facts() const;
  /// Nothing while there is no server.
  [[nodiscard]] std::optional<Clock::time_point> connected_since() const;
  [[nodiscard]] std::uint64_t xruns() const { return xruns_; }
  /// Closing a client has taken longer than close_deadline. libjack holds a global lock meanwhile,
  /// so only a new process can connect again.
  [[nodiscard]] bool failed() const;

 private:
  void run();
  void serve(JackClient& client);
  /// Makes the ports and connections that are missing. True if no connection was.
  bool rewire(JackClient& client);
  void close(std::unique_ptr<JackClient> client);
  void publish(const ServerFacts& facts);
  [[nodiscard]] JackSettings settings() const;

  EngineDriver& driver_;
  Wiring wiring_;
  Wakeup news_;
  std::atomic<bool> stopping_ = false;
  std::atomic<std::uint64_t> xruns_ = 0;

  mutable std::mutex mutex_;  // Never held across a call of libjack.
  JackSettings settings_;
  ServerFacts facts_;
  std::optional<Clock::time_point> connected_since_;
  std::optional<Clock::time_point> closing_since_;

  std::promise<void> finished_;
  std::thread thread_;
};

}  // namespace racksynth
