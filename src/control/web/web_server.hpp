// The panel and OSCQuery on one port, announced through Avahi if that is beyond loopback.
// It serves on threads of its own; make and destroy it on any thread but the audio thread.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "control/daemon/remote_control.hpp"
#include "io/net/address.hpp"
#include "io/net/allow_list.hpp"

namespace racksynth::web {

struct WebSettings {
  Endpoint endpoint;
  std::uint16_t osc_port = 0;  ///< What clients are told.
  std::string password;        ///< Empty for none.
  std::vector<std::string> host_names;  ///< Besides this host's own.
};

/// A port that is busy is tried again and again; it is never an error.
class WebServer {
 public:
  /// `allowed` and `remote` must outlive the server.
  WebServer(const WebSettings& settings, const AllowList& allowed, RemoteControl& remote);
  WebServer(const WebServer&) = delete;
  WebServer& operator=(const WebServer&) = delete;
  ~WebServer();

 private:
  class Routes;
  std::unique_ptr<Routes> routes_;
};

}  // namespace racksynth::web
