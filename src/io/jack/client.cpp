#include "io/jack/client.hpp"

#include <sched.h>

#include <cerrno>
#include <utility>

#include "io/live/device_name.hpp"
#include "io/live/memory.hpp"
#include "io/log.hpp"

namespace racksynth {
namespace {

/// JACK2's table of ports, 100 MiB by default. The server keeps it in memory, and a client needs
/// only a few pages of it. Yet libjack locks all of it, and every search reads through all of it.
constexpr std::string_view port_table_path = "/dev/shm/jack-";
/// More than a port takes in that table, with its buffer.
constexpr std::size_t port_bytes = std::size_t{64} * 1024;

/// Lets go of the table beyond the last port in use, where the audio thread never looks. The names
/// that JACK2 lists lie in the table itself.
void release_unused_ports(jack_client_t* client) {
  const PortNames names(jack_get_ports(client, nullptr, nullptr, 0));
  const char* last = nullptr;
  for (const char** name = names.get(); name != nullptr && *name != nullptr; ++name) last = *name;
  if (last != nullptr) release_shared_pages(port_table_path, last + port_bytes);
}

/// Left and right to the first two ports, or both to the only one.
void link_pair(std::set<JackLink>& links, const std::string& stem,
               const std::vector<std::string>& ports) {
  if (ports.empty()) return;
  links.insert({stem + "_left", ports[0]});
  links.insert({stem + "_right", ports[ports.size() > 1 ? 1 : 0]});
}

/// PipeWire 1.4 does not flag the ports of a sink that is no sound card as physical.
std::vector<std::string> virtual_playback_ports(jack_client_t* client) {
  return take_port_names(
      jack_get_ports(client, ":playback_", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput));
}

/// JACK2 calls a device system:midi_capture_1, and keeps its real name as an alias.
std::string name_with_aliases(jack_client_t* client, const std::string& port_name) {
  std::string names = port_name;
  const jack_port_t* port = jack_port_by_name(client, port_name.c_str());
  if (port == nullptr) return names;
  const auto size = static_cast<std::size_t>(jack_port_name_size());
  std::vector<char> text(2 * size);
  const std::array<char*, 2> aliases{text.data(), text.data() + size};
  const int count = jack_port_get_aliases(port, aliases.data());
  for (int i = 0; i < count; ++i) names += std::string(" ") + aliases.at(i);
  return names;
}

}  // namespace

JackClient::JackClient(JackHandle handle, EngineDriver& driver, const Wakeup& news,
                       std::atomic<std::uint64_t>& xruns)
    : callbacks_{driver, news, xruns}, handle_(std::move(handle)) {}

JackClient::~JackClient() { fall_silent(); }

void JackClient::fall_silent() {
  callbacks_.playing = false;
  callbacks_.wait_for_cycle_end();
}

bool JackClient::activate(const JackSettings& settings) {
  release_shared_pages(port_table_path);
  callbacks_.install(handle_.get());
  if (!add_ports(callbacks_.outputs, "out", JackPortIsOutput) ||
      !add_ports(callbacks_.inputs, "in", JackPortIsInput) ||
      !add_port(callbacks_.midi_in, "midi_in", JACK_DEFAULT_MIDI_TYPE, JackPortIsInput)) {
    return false;
  }
  set_part_outputs(settings.part_outputs);
  callbacks_.playing = true;
  return jack_activate(handle_.get()) == 0;
}

std::string JackClient::name() const { return jack_get_client_name(handle_.get()); }

int JackClient::priority() const {
  const int thread = callbacks_.audio_thread_id;
  sched_param parameters{};
  return thread != 0 && sched_getparam(thread, &parameters) == 0 ? parameters.sched_priority : 0;
}

void JackClient::set_part_outputs(std::uint16_t parts) {
  const unsigned changed = parts ^ std::exchange(part_outputs_, parts);
  for (unsigned part = 0; part < max_parts; ++part) {
    if ((changed >> part & 1U) == 0) continue;
    JackCallbacks::StereoPorts& pair = callbacks_.part_outputs.at(part);
    if ((parts >> part & 1U) != 0) {
      add_ports(pair, "part_" + std::to_string(part + 1), JackPortIsOutput);
    } else {
      remove_port(pair.left);
      remove_port(pair.right);
    }
  }
}

JackGraph JackClient::graph(const JackSettings& settings) {
  JackGraph graph{.defaults = default_links(settings)};
  std::set<std::size_t> departed;
  for (auto& ring = callbacks_.departed_ports; ring.front() != nullptr; ring.pop()) {
    departed.insert(*ring.front());
  }
  for (std::string& name : jack_ports(handle_.get(), nullptr, 0)) {
    if (departed.contains(std::hash<std::string_view>()(name))) graph.departed_ports.insert(name);
    graph.peer_ports.insert(std::move(name));
  }
  for (const auto& [name, port] : ports_) {
    graph.own_ports.insert(name);
    for (std::string& peer : take_port_names(jack_port_get_connections(port))) {
      graph.links.insert({name, std::move(peer)});
    }
  }
  release_unused_ports(handle_.get());
  return graph;
}

bool JackClient::connect(const JackLink& link) {
  const jack_port_t* port = ports_.at(link.own);
  const char* from = jack_port_name(port);
  const char* to = link.peer.c_str();
  if ((jack_port_flags(port) & JackPortIsInput) != 0) std::swap(from, to);
  const int result = jack_connect(handle_.get(), from, to);
  return result == 0 || result == EEXIST;
}

bool JackClient::add_port(JackCallbacks::Port& slot, const std::string& name, const char* type,
                          unsigned long flags) {
  jack_port_t* port = jack_port_register(handle_.get(), name.c_str(), type, flags, 0);
  if (port == nullptr) {
    log::error("the JACK server refused the port {}", name);
    return false;
  }
  ports_[name] = port;
  slot = port;
  return true;
}

bool JackClient::add_ports(JackCallbacks::StereoPorts& pair, const std::string& stem,
                           unsigned long flags) {
  return add_port(pair.left, stem + "_left", JACK_DEFAULT_AUDIO_TYPE, flags) &&
         add_port(pair.right, stem + "_right", JACK_DEFAULT_AUDIO_TYPE, flags);
}

void JackClient::remove_port(JackCallbacks::Port& slot) {
  jack_port_t* port = slot.exchange(nullptr);
  if (port == nullptr) return;
  callbacks_.wait_for_cycle_end();
  ports_.erase(jack_port_short_name(port));
  jack_port_unregister(handle_.get(), port);
}

std::set<JackLink> JackClient::default_links(const JackSettings& settings) const {
  // By flags, since PipeWire names its ports after the devices.
  const auto hardware = [this](const char* type, unsigned long direction) {
    return jack_ports(handle_.get(), type, JackPortIsPhysical | direction);
  };
  std::set<JackLink> links;
  if (settings.connect_outputs) {
    const std::vector<std::string> cards = hardware(JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput);
    link_pair(links, "out", cards.empty() ? virtual_playback_ports(handle_.get()) : cards);
  }
  if (settings.connect_inputs) {
    link_pair(links, "in", hardware(JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput));
  }
  if (settings.midi_devices.empty()) return links;
  for (const std::string& port : hardware(JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput)) {
    const std::string names = name_with_aliases(handle_.get(), port);
    if (any_device_matches(settings.midi_devices, names) &&
        !any_device_matches(settings.ignored_midi_devices, names) &&
        !device_matches("Midi?Through", names)) {
      links.insert({"midi_in", port});
    }
  }
  return links;
}

}  // namespace racksynth
