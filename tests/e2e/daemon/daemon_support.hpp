// What the tests of the running daemon share.
#pragma once

#include <csignal>
#include <cstdlib>

#include "harness/daemon.hpp"
#include "support/catch.hpp"

namespace racksynth::test {

using namespace std::chrono_literals;
using namespace std::string_literals;

inline constexpr const char* osc_pitch = "/part/1/voice/osc/pitch";

inline std::string sine_shifted_by(int semitones) {
  std::string text(sine_patch_text);
  return text.insert(text.find("wave = "), "pitch = " + std::to_string(semitones) + "\n");
}

inline std::string sine_rig(int parts, const std::string& network = "") {
  std::string text = "format = 1\n[network]\n" + network + "\n";
  for (int i = 0; i < parts; ++i) text += "[[part]]\npatch = 'sine'\n";
  return text;
}

[[nodiscard]] inline bool becomes(RunningDaemon& daemon, const std::string& address, double value) {
  return eventually([&] { return daemon.osc().number(address) == Approx(value); });
}

[[nodiscard]] inline bool reads(RunningDaemon& daemon, const std::string& address,
                                const std::string& text) {
  return eventually([&] { return daemon.osc().text(address) == text; });
}

[[nodiscard]] inline bool reports(RunningDaemon& daemon, const std::string& fault) {
  return eventually([&] { return daemon.osc().text("/status/error").find(fault) != fault.npos; });
}

inline std::string next_error(OscClient& client) {
  return std::get<std::string>(client.await("/error").value().arguments.at(1));
}

inline int occurrences(const std::string& text, const std::string& part) {
  int count = 0;
  for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

inline void restart(RunningDaemon& daemon) {
  REQUIRE(daemon.stop(SIGTERM) == 0);
  daemon.start();
}

inline void must_run(const Arguments& command) {
  const Finished finished = run_to_end(command);
  INFO(command.front() << ": " << finished.output);
  REQUIRE(finished.status == 0);
}

/// True in network and mount namespaces of the test's own. Outside them it runs the current test
/// case, whose name must have no comma, again inside, and returns false.
[[nodiscard]] inline bool in_own_namespaces() {
  if (std::getenv("RACKSYNTH_TEST_UNSHARED") != nullptr) {
    must_run({"ip", "link", "set", "lo", "up"});
    return true;
  }
  const char* path = std::getenv("PATH");
  const Environment inside{{"RACKSYNTH_TEST_UNSHARED", "1"},
                           {"PATH", std::string(path != nullptr ? path : "") + ":/usr/sbin"}};
  if (run_to_end({"unshare", "-rnm", "ip", "link", "add", "type", "veth"}, inside).status != 0) {
    WARN("skipped: this host gives no namespaces with virtual networks");
    return false;
  }
  Process again({"unshare", "-rnm", std::filesystem::read_symlink("/proc/self/exe"),
                 Catch::getResultCapture().getCurrentTestName()},
                inside);
  const std::optional<int> status = again.wait(5 * patience);
  INFO(again.output());
  CHECK(status == 0);
  CHECK_THAT(again.output(), ContainsSubstring("All tests passed"));
  return false;
}

}  // namespace racksynth::test
