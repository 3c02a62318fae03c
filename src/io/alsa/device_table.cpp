#include "io/alsa/device_table.hpp"

#include <algorithm>
#include <iterator>

namespace racksynth {

const DeviceTable::Device* DeviceTable::find(const PortAddress& address) const {
  const auto found = std::find_if(devices_.begin(), devices_.end(),
                                  [&](const Device& device) { return device.address == address; });
  return found == devices_.end() ? nullptr : &*found;
}

const DeviceTable::Device* DeviceTable::add(const PortAddress& address, const std::string& name) {
  Device* namesake = nullptr;
  Device* longest_gone = nullptr;
  for (Device& device : devices_) {
    if (device.address) continue;
    if (namesake == nullptr && device.name == name) namesake = &device;
    if (longest_gone == nullptr || device.left_at < longest_gone->left_at) longest_gone = &device;
  }
  Device* chosen = namesake;
  if (chosen == nullptr && devices_.size() < capacity) {
    devices_.push_back({.id = static_cast<SourceId>(source::first_device + devices_.size())});
    chosen = &devices_.back();
  }
  if (chosen == nullptr) chosen = longest_gone;
  if (chosen == nullptr) return nullptr;
  chosen->name = name;
  chosen->address = address;
  return chosen;
}

void DeviceTable::remove(const PortAddress& address) {
  for (Device& device : devices_) {
    if (device.address != address) continue;
    device.address.reset();
    device.left_at = ++departures_;
  }
}

std::vector<DeviceTable::Device> DeviceTable::present() const {
  std::vector<Device> result;
  std::copy_if(devices_.begin(), devices_.end(), std::back_inserter(result),
               [](const Device& device) { return device.address.has_value(); });
  return result;
}

}  // namespace racksynth
