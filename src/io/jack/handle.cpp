#include "io/jack/handle.hpp"

namespace racksynth {

JackHandle open_jack_client(const std::string& name, const std::string& server) {
  jack_status_t status{};
  if (server.empty()) return JackHandle(jack_client_open(name.c_str(), JackNoStartServer, &status));
  const auto options = static_cast<jack_options_t>(JackNoStartServer | JackServerName);
  return JackHandle(jack_client_open(name.c_str(), options, &status, server.c_str()));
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
