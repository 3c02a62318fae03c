#include "control/doctor/diagnosis.hpp"

#include <cerrno>

#include "support/catch.hpp"

namespace racksynth::test {
namespace {

HostFacts healthy_host() {
  return {.realtime_priority_limit = 95,
          .governors = {"performance"},
          .pi_throttling = 0,
          .sound_cards = {"USB"},
          .jack = {.state = JackFacts::State::running,
                   .rate = 48000,
                   .period = 128,
                   .realtime = true,
                   .playback_ports = 2},
          .midi_devices = {"Keystation 49 MIDI 1"},
          .osc = {9000},
          .http = {9080}};
}

/// All that is not "ok", as it is printed.
std::string complaints(const HostFacts& host) {
  std::vector<Finding> findings = diagnose(host);
  std::erase_if(findings, [](const Finding& found) { return found.level == Finding::Level::ok; });
  for (const Finding& finding : findings) CHECK_FALSE(finding.remedy.empty());
  return findings_text(findings);
}

void check_complaint(const HostFacts& host, const char* level, const char* words) {
  const std::string text = complaints(host);
  CAPTURE(text);
  CHECK(text.starts_with(level));
  CHECK_THAT(text, ContainsSubstring(words));
}

}  // namespace

TEST_CASE("a healthy host gets no complaint, and its devices are listed") {
  CHECK(complaints(healthy_host()).empty());
  const std::string text = findings_text(diagnose(healthy_host()));
  CHECK_THAT(text, ContainsSubstring("Keystation 49"));
  CHECK_THAT(text, ContainsSubstring("48000 Hz, 128 frames (2.7 ms)"));
}

TEST_CASE("a low limit is explained for a login or for the service, whichever runs racksynth") {
  HostFacts host = healthy_host();
  host.realtime_priority_limit = 0;
  check_complaint(host, "PROBLEM", "@audio - rtprio 95");
  host.realtime_priority_limit = 20;
  host.service_running = true;
  check_complaint(host, "warning", "LimitRTPRIO=95");

  host = healthy_host();
  host.locked_bytes_limit = 8 << 20;
  check_complaint(host, "warning", "limited to 8 MiB");
}

TEST_CASE("one slow governor among several is found, and a host with none is fine") {
  HostFacts host = healthy_host();
  host.governors = {"performance", "ondemand"};
  check_complaint(host, "warning", "ondemand");
  host.governors.clear();
  CHECK(complaints(host).empty());
}

TEST_CASE("a Pi's low voltage is told from its heat, and the present from the past") {
  HostFacts host = healthy_host();
  host.pi_throttling = 0x50005;
  check_complaint(host, "PROBLEM", "voltage");
  host.pi_throttling = 0x80000;
  check_complaint(host, "warning", "heat sink");
}

TEST_CASE("each way in which JACK can be wrong has its own explanation") {
  HostFacts host = healthy_host();
  JackFacts& jack = host.jack;
  jack.period = 1024;
  check_complaint(host, "warning", "21.3 ms");
  jack.daemon_heard = false;
  check_complaint(host, "PROBLEM", "outputs are not connected");
  jack.realtime = false;
  check_complaint(host, "PROBLEM", "--realtime");
  jack.playback_ports = 0;
  check_complaint(host, "PROBLEM", "no playback port");
  jack = {.state = JackFacts::State::hung};
  check_complaint(host, "PROBLEM", "does not answer");
  jack = {};
  check_complaint(host, "PROBLEM", "no server is running");
  jack.other_user = "racksynth";
  check_complaint(host, "PROBLEM", "sudo -u racksynth");
  host.service_running = true;
  check_complaint(host, "warning", "sudo -u racksynth");
}

TEST_CASE("a missing sequencer is told from a forbidden one") {
  HostFacts host = healthy_host();
  host.sequencer_error = ENOENT;
  check_complaint(host, "warning", "modprobe snd-seq");
  host.sequencer_error = EACCES;
  check_complaint(host, "PROBLEM", "adduser");
}

TEST_CASE("a port in use is a problem only if racksynth is not the one that answers") {
  HostFacts host = healthy_host();
  host.http.error = EADDRINUSE;
  check_complaint(host, "PROBLEM", "127.0.0.1:9080 is in use by another program");
  host.osc.error = EADDRINUSE;
  host.daemon_answers = true;
  CHECK(complaints(host).empty());
  host.osc.error = EADDRNOTAVAIL;
  check_complaint(host, "PROBLEM", "not an address of this host");
}

TEST_CASE("a device's name cannot send commands to the terminal") {
  HostFacts host = healthy_host();
  host.midi_devices = {"keys\x1b[2J\nPROBLEM"};
  CHECK_THAT(findings_text(diagnose(host)), ContainsSubstring("keys [2J PROBLEM"));
}

}  // namespace racksynth::test
