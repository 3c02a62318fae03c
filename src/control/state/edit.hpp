// A value that the player has moved away from what a patch or rig file says.
#pragma once

#include <string>
#include <vector>

namespace racksynth {

struct Edit {
  std::string path;  ///< Within its part: "voice.filter.cutoff", "macro.1", "volume".
  float was = 0;     ///< The file's value at the time, which tells if the file has changed since.
  float now = 0;

  bool operator==(const Edit&) const = default;
};

using Edits = std::vector<Edit>;

}  // namespace racksynth
