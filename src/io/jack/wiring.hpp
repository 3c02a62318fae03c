// Decides which JACK connections to make: the default ones, and again any that were lost because a
// server, a device or another program went away. One that a user removes stays removed.
// It makes no JACK call, and belongs to one thread.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace racksynth {

struct JackLink {
  std::string own;   ///< "out_left".
  std::string peer;  ///< "system:playback_1".

  bool operator==(const JackLink&) const = default;
  bool operator<(const JackLink& other) const {
    return own != other.own ? own < other.own : peer < other.peer;
  }
};

/// The server at one moment.
struct JackGraph {
  std::set<std::string> own_ports;
  std::set<std::string> peer_ports;
  std::set<JackLink> links;
  std::set<JackLink> defaults;  ///< What the settings ask for, given these ports.
  std::set<std::string>
      departed_ports;  ///< Those that have left since the last look, yet are here.
};

class Wiring {
 public:
  using Time = std::chrono::steady_clock::time_point;

  /// A program that quits is disconnected a moment before its ports go. Only a connection that
  /// stays away for this long, while both its ports remain, was removed on purpose.
  static constexpr std::chrono::milliseconds settle_time{500};
  /// Past this many, connections to ports that no longer exist are forgotten.
  static constexpr std::size_t max_links = 512;

  /// The connections to make now. One that fails is asked for again.
  std::vector<JackLink> update(const JackGraph& graph, Time now);
  void server_lost();

 private:
  enum class State : std::uint8_t { wanted, connected, cut, removed };

  struct Memory {
    State state = State::wanted;
    bool is_default = false;
    Time cut_at;
    Time peer_leaving_until;
  };

  static State next_state(Memory& memory, bool linked, bool possible, Time now);

  std::map<JackLink, Memory> links_;
};

}  // namespace racksynth
