#include "io/live/service_notifier.hpp"

#include <systemd/sd-daemon.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "io/log.hpp"

namespace racksynth {

ServiceNotifier::ServiceNotifier() : supervised_(std::getenv("NOTIFY_SOCKET") != nullptr) {
  std::uint64_t microseconds = 0;
  if (sd_watchdog_enabled(0, &microseconds) > 0) {
    watchdog_interval_ = std::chrono::microseconds(microseconds);
  }
}

void ServiceNotifier::send(const std::string& message) const {
  if (supervised_) sd_notify(0, message.c_str());
}

void ServiceNotifier::ready() const { send("READY=1"); }

void ServiceNotifier::reloading() const {
  // The time lets systemd 253 and later tell this reload from an earlier one.
  const auto now = std::chrono::duration_cast<std::chrono::microseconds>(
      std::chrono::steady_clock::now().time_since_epoch());
  send("RELOADING=1\nMONOTONIC_USEC=" + std::to_string(now.count()));
}

void ServiceNotifier::stopping() const { send("STOPPING=1"); }

void ServiceNotifier::status(const std::string& text) {
  if (text == status_) return;
  status_ = text;
  // A line break in a patch's name would begin another assignment.
  std::string line = text;
  std::replace_if(
      line.begin(), line.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  send("STATUS=" + line);
}

void ServiceNotifier::keep_alive(bool healthy) {
  if (watchdog_interval_.count() == 0) return;
  const auto now = std::chrono::steady_clock::now();
  if (now - last_ping_ < watchdog_interval_ / 8) return;
  last_ping_ = now;
  if (healthy) {
    send("WATCHDOG=1");
  } else {
    log::error("the audio callback has stopped; systemd will restart racksynth unless it resumes");
  }
}

}  // namespace racksynth
