#include "io/jack/handle.hpp"

#include <string_view>

#include "io/live/memory.hpp"

namespace racksynth {
namespace {

JackHandle open_once(const std::string& name, const std::string& server) {
  jack_status_t status{};
  if (server.empty()) return JackHandle(jack_client_open(name.c_str(), JackNoStartServer, &status));
  const auto options = static_cast<jack_options_t>(JackNoStartServer | JackServerName);
  return JackHandle(jack_client_open(name.c_str(), options, &status, server.c_str()));
}

/// JACK2's library misses the news of a client that leaves while this one is being opened. It keeps
/// that client's semaphore, and would never wake the next to take its place. This is likeliest
/// just when a server has started, and programs come and go to see whether it is there.
bool holds_stale_semaphore(jack_client_t* client) {
  // By the time the server answers any request, it has finished removing the other client.
  jack_free(jack_get_uuid_for_client_name(client, jack_get_client_name(client)));
  return maps_deleted_file("/dev/shm/jack_sem.");
}

}  // namespace

JackHandle open_jack_client(const std::string& name, const std::string& server) {
  constexpr int attempts = 3;
  for (int attempt = 1;; ++attempt) {
    JackHandle handle = open_once(name, server);
    if (!handle || attempt == attempts || !holds_stale_semaphore(handle.get())) return handle;
  }
}

bool may_close_after_server_death() {
  const std::string_view version = jack_get_version_string();
  return version.find("PipeWire 1.") == std::string_view::npos;
}

std::vector<std::string> take_port_names(const char** names) {
  const PortNames owner(names);
  std::vector<std::string> copies;
  for (; names != nullptr && *names != nullptr; ++names) copies.emplace_back(*names);
  return copies;
}

std::vector<std::string> jack_ports(jack_client_t* client, const char* type, unsigned long flags) {
  return take_port_names(jack_get_ports(client, nullptr, type, flags));
}

}  // namespace racksynth
