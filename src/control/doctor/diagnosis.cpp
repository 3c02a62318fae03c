#include "control/doctor/diagnosis.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "io/live/memory.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

using Severity = Finding::Level;

/// racksynth-jackd runs the server at 80; a lower limit still serves a server set up for it.
constexpr int wanted_realtime_priority = 80;
/// A key is heard about two periods and 4 ms after it is struck.
constexpr double longest_good_period_ms = 6;

std::string limit_remedy(const HostFacts& facts, const char* unit_setting,
                         const char* pam_setting) {
  if (facts.service_running) {
    return fmt::format("set {} with `sudo systemctl edit racksynth`", unit_setting);
  }
  return fmt::format(
      "put \"@audio - {}\" in /etc/security/limits.d/audio.conf, run `sudo adduser $USER audio` "
      "and log in again; or use racksynth.service",
      pam_setting);
}

Finding priority_finding(const HostFacts& facts) {
  const std::string topic = "real-time priority";
  const int limit = facts.realtime_priority_limit;
  const std::string remedy = limit_remedy(facts, "LimitRTPRIO=95", "rtprio 95");
  if (limit >= wanted_realtime_priority)
    return {Severity::ok, topic, fmt::format("up to {}", limit)};
  if (limit > 0) return {Severity::warning, topic, fmt::format("only up to {}", limit), remedy};
  return {Severity::problem, topic, "not allowed, so any other program can cause a dropout",
          remedy};
}

Finding memory_finding(const HostFacts& facts) {
  const std::string topic = "locked memory";
  if (!facts.locked_bytes_limit) return {Severity::ok, topic, "no limit"};
  const std::string text = fmt::format("limited to {} MiB", *facts.locked_bytes_limit >> 20U);
  if (*facts.locked_bytes_limit >= enough_lockable_bytes) return {Severity::ok, topic, text};
  return {Severity::warning, topic, text + ", so racksynth can be paged out",
          limit_remedy(facts, "LimitMEMLOCK=infinity", "memlock unlimited")};
}

Finding governor_finding(const HostFacts& facts) {
  const std::string topic = "CPU governor";
  if (facts.governors.empty())
    return {Severity::ok, topic, "none: this host does not set the speed"};
  for (const std::string& governor : facts.governors) {
    if (governor == "performance") continue;
    return {Severity::warning, topic, governor + ", so a sudden chord meets a slowed processor",
            "echo performance | sudo tee /sys/devices/system/cpu/cpufreq/policy*/scaling_governor"};
  }
  return {Severity::ok, topic, "performance"};
}

/// The low bits are the present state; the same bits 16 higher are set once it has happened.
Finding throttling_finding(unsigned bits) {
  const std::string topic = "power and heat";
  constexpr unsigned low_voltage = 0x1;
  constexpr unsigned slowed = 0xE;
  const unsigned ever = bits | bits >> 16U;
  const Severity level =
      (bits & (low_voltage | slowed)) != 0 ? Severity::problem : Severity::warning;
  if ((ever & low_voltage) != 0) {
    return {level, topic, "the supply voltage has been too low",
            "use a stronger supply, or a powered hub for USB devices"};
  }
  if ((ever & slowed) != 0) {
    return {level, topic, "the processor has been slowed to cool it", "fit a heat sink or a fan"};
  }
  return {Severity::ok, topic, "never throttled since boot"};
}

Finding card_finding(const HostFacts& facts) {
  const std::string topic = "sound cards";
  if (facts.sound_cards.empty()) {
    return {Severity::warning, topic, "none can play, so nothing will be heard",
            "plug one in; `aplay -l` should list it"};
  }
  return {Severity::ok, topic, fmt::format("{}", fmt::join(facts.sound_cards, ", "))};
}

Finding absent_jack_finding(const HostFacts& facts) {
  const std::string& user = facts.jack.other_user;
  if (user.empty()) {
    return {Severity::problem, "JACK", "no server is running",
            "`sudo systemctl start racksynth-jackd`; under PipeWire, `pw-jack racksynth doctor`"};
  }
  const bool expected = facts.service_running && user == "racksynth";
  return {expected ? Severity::warning : Severity::problem, "JACK",
          fmt::format("the server belongs to the user {}, and only that user can reach it", user),
          fmt::format("sudo -u {} racksynth doctor", user)};
}

Finding jack_finding(const HostFacts& facts) {
  const JackFacts& jack = facts.jack;
  if (jack.state == JackFacts::State::absent) return absent_jack_finding(facts);
  if (jack.state == JackFacts::State::hung) {
    return {Severity::problem, "JACK", "the server does not answer", "restart it"};
  }
  const double period_ms = 1000.0 * jack.period / jack.rate;
  const std::string text =
      fmt::format("{} Hz, {} frames ({:.1f} ms)", jack.rate, jack.period, period_ms);
  if (jack.playback_ports == 0) {
    return {Severity::problem, "JACK", text + ", but no playback port",
            "start the server on a card that has outputs"};
  }
  if (!jack.realtime) {
    return {Severity::problem, "JACK", text + ", but not in real time",
            "start jackd with --realtime"};
  }
  if (!jack.daemon_heard.value_or(true)) {
    return {Severity::problem, "JACK", text + ", but racksynth's outputs are not connected",
            "connect them, or set connect_outputs = true under [audio] in the rig"};
  }
  if (period_ms > longest_good_period_ms) {
    return {Severity::warning, "JACK", text + ", which a player feels as a delay",
            "use a period of 128: PERIOD in /etc/racksynth/jackd.env, or PIPEWIRE_LATENCY"};
  }
  return {Severity::ok, "JACK", text};
}

Finding sequencer_finding(const HostFacts& facts) {
  const std::string topic = "ALSA sequencer";
  if (facts.sequencer_error == EACCES || facts.sequencer_error == EPERM) {
    return {Severity::problem, topic, "this user may not open /dev/snd/seq",
            "run `sudo adduser $USER audio` and log in again"};
  }
  if (facts.sequencer_error != 0) {
    return {Severity::warning, topic, "there is none, so MIDI can come only through JACK",
            "sudo modprobe snd-seq"};
  }
  if (facts.midi_devices.empty()) return {Severity::ok, topic, "no MIDI device is plugged in"};
  return {Severity::ok, topic, fmt::format("{}", fmt::join(facts.midi_devices, ", "))};
}

Finding port_finding(const HostFacts& facts, const PortFacts& port, const std::string& topic,
                     const std::string& setting) {
  const std::string place = Endpoint{facts.listen, static_cast<std::uint16_t>(port.number)}.text();
  const std::string reach = facts.listen.is_loopback() ? " (this host only)" : "";
  if (port.error == 0) return {Severity::ok, topic, place + " is free" + reach};
  if (port.error == EADDRINUSE && facts.daemon_answers) {
    return {Severity::ok, topic, place + " is in use, and racksynth is running" + reach};
  }
  if (port.error == EADDRINUSE) {
    return {Severity::problem, topic, place + " is in use by another program",
            fmt::format("find it with `sudo ss -tulp 'sport = {}'`, or change {} in the rig",
                        port.number, setting)};
  }
  if (port.error == EADDRNOTAVAIL) {
    return {Severity::problem, topic, facts.listen.text() + " is not an address of this host",
            "set listen = \"0.0.0.0\" under [network] in the rig"};
  }
  return {Severity::problem, topic, place + ": " + std::generic_category().message(port.error),
          "change listen or " + setting + " in the rig"};
}

}  // namespace

std::vector<Finding> diagnose(const HostFacts& facts) {
  std::vector<Finding> findings{priority_finding(facts), memory_finding(facts),
                                governor_finding(facts)};
  if (facts.pi_throttling) findings.push_back(throttling_finding(*facts.pi_throttling));
  findings.insert(findings.end(),
                  {card_finding(facts), jack_finding(facts), sequencer_finding(facts),
                   port_finding(facts, facts.osc, "OSC port", "osc_port"),
                   port_finding(facts, facts.http, "HTTP port", "http_port")});
  return findings;
}

std::string findings_text(const std::vector<Finding>& findings) {
  constexpr std::array<const char*, 3> labels{"ok", "warning", "PROBLEM"};
  std::string text;
  for (const Finding& finding : findings) {
    text += fmt::format("{:8} {:19} {}\n", labels.at(static_cast<std::size_t>(finding.level)),
                        finding.topic, printable(finding.text));
    if (!finding.remedy.empty())
      text += fmt::format("{:28} fix: {}\n", "", printable(finding.remedy));
  }
  return text;
}

}  // namespace racksynth
