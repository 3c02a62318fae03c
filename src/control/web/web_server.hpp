// The panel and OSCQuery on one port, announced through Avahi if that is beyond loopback.
// It serves on threads of its own; make and destroy it on any thread but the audio thread.
#pragma once

#include <memory>

#include "control/daemon/remote_control.hpp"
#include "control/files/rig.hpp"

namespace racksynth::web {

/// A port that is busy is tried again and again; it is never an error.
class WebServer {
 public:
  /// `remote` must outlive the server.
  WebServer(const RigNetwork& network, RemoteControl& remote);
  WebServer(const WebServer&) = delete;
  WebServer& operator=(const WebServer&) = delete;
  ~WebServer();

 private:
  class Routes;
  std::unique_ptr<Routes> routes_;
};

}  // namespace racksynth::web
