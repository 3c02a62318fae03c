// MIDI learn, and the maps that it fills. For the control thread.
//
// A map holds addresses, so that it outlasts patches. The engine is given bindings made from the
// maps and the patches that play now, again whenever either changes.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "control/daemon/context.hpp"
#include "engine/notice.hpp"

namespace racksynth {

class MidiMaps {
 public:
  explicit MidiMaps(ControlContext& context) : context_(context) {}

  /// Reads the maps that the rig names. One that is broken or not yet saved stays as it is.
  void load();
  /// Call it after anything that may change what an address means.
  void bind();
  void learn(const notice::Learned& learned);
  void unlearn(const std::string& address);
  /// Tries again to write the maps that the disk has refused.
  void save_unsaved();

 private:
  struct Map {
    std::vector<MapEntry> entries;
    std::uint64_t revision = 0;
    std::uint64_t saved_revision = 0;
  };

  /// The rig's parts, then master_part.
  [[nodiscard]] std::vector<int> users() const;
  [[nodiscard]] std::string map_name(int part) const;
  [[nodiscard]] MapEntry entry_for(const OscMethod& method, const LearnRequest& request,
                                   const notice::Learned& learned) const;
  /// Removes the entries that `matches`, among those in effect now.
  template <class Predicate>
  void remove_entries(HubState& hub, Predicate matches);

  ControlContext& context_;
  std::map<std::string, Map> maps_;  ///< By name in lower case.
};

/// "CC 74", "NRPN 300, channel 2".
std::string control_text(const MapEntry& entry);

}  // namespace racksynth
