// Owning types for what libjack hands out. Not for the audio thread.
#pragma once

#include <jack/jack.h>

#include <memory>
#include <string>
#include <vector>

namespace racksynth {

struct CloseJackClient {
  void operator()(jack_client_t* client) const { jack_client_close(client); }
};
using JackHandle = std::unique_ptr<jack_client_t, CloseJackClient>;

struct FreePortNames {
  void operator()(const char** names) const { jack_free(static_cast<void*>(names)); }
};
/// A list that ends with a null.
using PortNames = std::unique_ptr<const char*, FreePortNames>;

/// Null if the server is not running: it is never started. An empty `server` is the default one.
JackHandle open_jack_client(const std::string& name, const std::string& server);

/// False for PipeWire 1, whose library frees its links twice if the server died first (seen in
/// 1.4.2). Such a client can only be abandoned.
bool may_close_after_server_death();

/// Copies and frees a list of port names, which may be null.
std::vector<std::string> take_port_names(const char** names);

/// The ports of a type that have all these JackPortFlags, in the server's order.
std::vector<std::string> jack_ports(jack_client_t* client, const char* type, unsigned long flags);

}  // namespace racksynth
