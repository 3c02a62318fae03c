// Gives each sequencer port that sends to us a source id, and remembers it by the port's name:
// addresses change when a device is plugged in again. It belongs to one thread.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/event.hpp"

namespace racksynth {

struct PortAddress {
  int client = 0;
  int port = 0;

  bool operator==(const PortAddress&) const = default;
};

class DeviceTable {
 public:
  static constexpr std::size_t capacity = source::first_panel - source::first_device;

  struct Device {
    SourceId id = 0;
    std::string name;
    std::optional<PortAddress> address;  ///< Nothing while it is unplugged.
    std::uint64_t left_at = 0;           ///< In order of leaving.
  };

  [[nodiscard]] const Device* find(const PortAddress& address) const;
  /// A device gets the id that its name last had, and its twin another. When ids run out, that of
  /// the device longest gone is used again. Null if `capacity` devices are present.
  const Device* add(const PortAddress& address, const std::string& name);
  void remove(const PortAddress& address);

  [[nodiscard]] std::vector<Device> present() const;

 private:
  std::vector<Device> devices_;
  std::uint64_t departures_ = 0;
};

}  // namespace racksynth
