// Says what the facts about a host mean, and what to do about them. Pure functions.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "control/doctor/host_facts.hpp"

namespace racksynth {

struct Finding {
  enum class Level : std::uint8_t {
    ok,
    warning,  ///< It plays, but not as well as it could.
    problem,  ///< It will not play, or will drop out.
  };

  Level level = Level::ok;
  std::string topic;
  std::string text;
  std::string remedy;  ///< Empty if there is nothing to do.
};

std::vector<Finding> diagnose(const HostFacts& facts);

/// A table for a terminal, with each remedy under its finding.
std::string findings_text(const std::vector<Finding>& findings);

}  // namespace racksynth
