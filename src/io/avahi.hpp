// Announces services on the local network through Avahi, for as long as the object lives.
// It works on a thread of its own; make and destroy it on any thread but the audio thread.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace racksynth {

struct Announcement {
  struct Service {
    std::string type;  ///< "_osc._udp".
    std::uint16_t port = 0;
  };

  std::string name;  ///< Numbered if another host has it already.
  std::vector<Service> services;
  bool ipv4_only = false;
};

/// Where Avahi or D-Bus is absent it says so once, and announces when they appear.
class AvahiAnnouncer {
 public:
  explicit AvahiAnnouncer(Announcement announcement);
  AvahiAnnouncer(const AvahiAnnouncer&) = delete;
  AvahiAnnouncer& operator=(const AvahiAnnouncer&) = delete;
  ~AvahiAnnouncer();

 private:
  class Worker;
  std::unique_ptr<Worker> worker_;
};

}  // namespace racksynth
