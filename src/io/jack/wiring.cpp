#include "io/jack/wiring.hpp"

namespace racksynth {

std::vector<JackLink> Wiring::update(const JackGraph& graph, Time now) {
  for (const JackLink& link : graph.defaults) links_.try_emplace(link, Memory{.is_default = true});
  for (const JackLink& link : graph.links) links_.try_emplace(link);

  std::vector<JackLink> missing;
  for (auto entry = links_.begin(); entry != links_.end();) {
    const JackLink& link = entry->first;
    Memory& memory = entry->second;
    const bool possible =
        graph.own_ports.contains(link.own) && graph.peer_ports.contains(link.peer);
    if (graph.departed_ports.contains(link.peer)) memory.peer_leaving_until = now + settle_time;
    memory.state = next_state(memory, graph.links.contains(link), possible, now);

    // A default follows the hardware, and a removed link matters only while it would be one.
    const bool no_longer_default = memory.is_default && !graph.defaults.contains(link);
    const bool forget = (memory.state == State::wanted && no_longer_default) ||
                        (memory.state == State::removed && !memory.is_default) ||
                        (!possible && links_.size() > max_links);
    if (!forget && possible && memory.state == State::wanted) missing.push_back(link);
    entry = forget ? links_.erase(entry) : std::next(entry);
  }
  return missing;
}

void Wiring::server_lost() {
  for (auto& entry : links_) {
    if (entry.second.state != State::removed) entry.second.state = State::wanted;
  }
}

Wiring::State Wiring::next_state(Memory& memory, bool linked, bool possible, Time now) {
  if (linked) return State::connected;
  if (memory.state == State::removed) return State::removed;
  if (!possible || now < memory.peer_leaving_until || memory.state == State::wanted) {
    return State::wanted;
  }
  if (memory.state == State::connected) memory.cut_at = now;
  return now - memory.cut_at < settle_time ? State::cut : State::removed;
}

}  // namespace racksynth
