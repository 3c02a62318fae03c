#include <csignal>

#include "harness/daemon.hpp"
#include "harness/jack_probe.hpp"
#include "harness/jack_server.hpp"
#include "support/catch.hpp"

namespace racksynth::test {

TEST_CASE("doctor sees a real server and daemon, and misses them when they have gone") {
  JackServer jack;
  RunningDaemon daemon({.jack_server = jack.name()});
  REQUIRE(daemon.status_becomes("jack_connected", 1));
  const auto rig = daemon.write(
      "doctor.toml", "format = 1\n[network]\nosc_port = " + std::to_string(daemon.osc_port()) +
                         "\nhttp_port = " + std::to_string(daemon.http_port()) + "\n");
  const Arguments doctor{program_path(), "doctor", "--config", rig, "--jack-server", jack.name()};

  const std::string running = run_to_end(doctor).output;
  CHECK_THAT(running, ContainsSubstring("48000 Hz, 256 frames"));
  CHECK_THAT(running, ContainsSubstring("racksynth is running"));

  daemon.stop(SIGTERM);
  jack.stop(SIGTERM);
  const Finished stopped = run_to_end(doctor);
  CHECK(stopped.status == 1);
  CHECK_THAT(stopped.output, ContainsSubstring("no server is running"));
  CHECK_THAT(stopped.output, ContainsSubstring(std::to_string(daemon.osc_port()) + " is free"));
}

}  // namespace racksynth::test
