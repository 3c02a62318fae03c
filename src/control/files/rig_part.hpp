// Reads the [[part]] tables of a rig. Any thread but the audio thread. Throws InputError.
#pragma once

#include <string>
#include <vector>

#include "control/files/rig.hpp"
#include "control/files/table_reader.hpp"

namespace racksynth {

/// What the rest of the rig says to every part.
struct PartDefaults {
  std::vector<RigPatch> set_list;
  double reference_hz = 440;
};

/// Adds the scale files that it reads to `dependencies`.
RigPart read_part(const Value& table, const PartDefaults& defaults, Paths& dependencies);

/// The key `set_list` of `table`, or nothing.
std::vector<RigPatch> read_set_list(const TableReader& table);

/// The key `map` of `table`, or `otherwise`.
std::string read_map_name(const TableReader& table, const std::string& otherwise);

}  // namespace racksynth
