// Everything that listens on the network, as the rig says. For the control thread.
#pragma once

#include <memory>
#include <optional>

#include "control/daemon/daemon.hpp"
#include "control/osc/osc_server.hpp"

namespace racksynth {

Endpoint osc_endpoint(const RigNetwork& network);

class Servers {
 public:
  /// `socket` is bound to osc_endpoint(network).
  Servers(UdpSocket socket, const RigNetwork& network, Hub& hub, ServerStarter start_server);

  /// Restarts what `network` changes. If its OSC port is taken, OSC stays on the old one.
  void follow(const RigNetwork& network);

 private:
  void start_osc(UdpSocket socket);
  bool try_osc_at(const Endpoint& endpoint);
  void start_other();
  void set_feedback_targets();

  RigNetwork network_;
  Hub& hub_;
  ServerStarter start_server_;
  std::optional<OscServer> osc_;
  Endpoint bound_;
  std::shared_ptr<void> other_;
};

}  // namespace racksynth
