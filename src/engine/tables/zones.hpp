// Reads which sounds a sampler plays for which keys. Never used on the audio thread.
#pragma once

#include <memory>
#include <vector>

#include "engine/graph/descriptor.hpp"
#include "engine/tables/sample_map.hpp"

namespace racksynth {

class Setup;

struct Zone {
  struct Range {
    float low = 0;
    float high = 127;

    [[nodiscard]] bool holds(float value) const { return value >= low && value <= high; }
  };

  Range keys;
  Range velocities;
  std::shared_ptr<const SampleMap> map;
  float root_period_frames = 0;  ///< The sound's frames in one period of its root key.
  float level = 1;
};

/// The parameters that read_zones() reads.
std::vector<ParamSpec> zone_params();

/// Loads the sounds of `file` or `zones`, in the order written. Throws InputError.
std::vector<Zone> read_zones(Setup& setup);

}  // namespace racksynth
