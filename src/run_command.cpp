#include <memory>

#include "commands.hpp"
#include "control/daemon/daemon.hpp"
#include "control/web/web_server.hpp"

namespace racksynth {

int run_command(const RunOptions& options) {
  return run_daemon(options, [](const RigNetwork& network, RemoteControl& remote) {
    return std::make_shared<web::WebServer>(network, remote);
  });
}

}  // namespace racksynth
