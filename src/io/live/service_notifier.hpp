// Tells systemd how the daemon is doing. Outside a service every call does nothing.
// For the control thread, so that the watchdog watches that thread as well.
#pragma once

#include <chrono>
#include <string>

namespace racksynth {

class ServiceNotifier {
 public:
  ServiceNotifier();

  /// Once OSC answers, with or without JACK, and again after each reloading().
  void ready() const;
  void reloading() const;
  void stopping() const;

  /// The line in `systemctl status`. It is sent only when it changes.
  void status(const std::string& text);

  /// Call it at least once a second with LiveAudio::healthy(). systemd restarts the daemon when
  /// that has been false, or the calls have stopped, for the unit's WatchdogSec.
  void keep_alive(bool healthy);

 private:
  void send(const std::string& message) const;

  bool supervised_;
  std::chrono::microseconds watchdog_interval_{0};
  std::chrono::steady_clock::time_point last_ping_;
  std::string status_;
};

}  // namespace racksynth
