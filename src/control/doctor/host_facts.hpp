// What `racksynth doctor` finds out about a host, as plain values.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "control/files/rig.hpp"

namespace racksynth {

struct JackFacts {
  enum class State : std::uint8_t { absent, hung, running };

  State state = State::absent;
  std::string other_user;  ///< Who has a server of this name, if it is absent for us.
  int rate = 0;
  int period = 0;
  bool realtime = false;
  std::size_t playback_ports = 0;
  /// Whether racksynth's outputs lead anywhere. Nothing if it is not on the server.
  std::optional<bool> daemon_heard;
};

struct PortFacts {
  int number = 0;
  int error = 0;  ///< The errno of binding it.
};

struct HostFacts {
  /// If racksynth.service is running, the limits are its own; else those of this process.
  bool service_running = false;
  int realtime_priority_limit = 0;
  std::optional<std::uint64_t> locked_bytes_limit;  ///< Nothing for no limit.

  std::vector<std::string> governors;     ///< By group of cores; empty if the speed is fixed.
  std::optional<unsigned> pi_throttling;  ///< The firmware's get_throttled bits.
  std::vector<std::string> sound_cards;

  JackFacts jack;

  int sequencer_error = 0;  ///< The errno of opening it.
  std::vector<std::string> midi_devices;

  IpAddress listen = IpAddress::loopback();
  PortFacts osc;
  PortFacts http;
  bool daemon_answers = false;  ///< On the OSC port.
};

bool system_service_is_running();

/// Changes nothing, and takes a few seconds at most. If JACK is `hung`, a thread is left waiting.
HostFacts examine_host(const RigNetwork& network, const std::string& jack_server);

}  // namespace racksynth
