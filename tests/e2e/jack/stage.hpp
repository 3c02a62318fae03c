// A daemon on a JACK server.
#pragma once

#include <csignal>

#include "harness/daemon.hpp"
#include "harness/jack_probe.hpp"
#include "harness/jack_server.hpp"
#include "support/catch.hpp"

namespace racksynth::test {

struct JackStage {
  explicit JackStage(const std::string& rig = "", const JackOptions& options = {})
      : jack(options), daemon({.jack_server = jack.name(), .rig = rig}) {}

  void note(int key, int velocity) { daemon.osc().send("/part/1/note", {key, velocity}); }

  JackServer jack;
  RunningDaemon daemon;
};

}  // namespace racksynth::test
