// `racksynth run`: builds everything, and is then the control thread.
//
//     OSC, panel ──▶ Hub ──▶ event queues ──▶ engine
//                    ▲ │ requests                │ notices, retired patches
//                    │ ▼                         │
//                 control thread ◀───────────────┘
//                      │ jobs
//                      ▼
//            loader and disk workers
#pragma once

#include <functional>
#include <memory>

#include "commands.hpp"
#include "control/daemon/remote_control.hpp"
#include "control/files/rig.hpp"

namespace racksynth {

/// Starts a further server, which lasts as long as what is returned. `network.osc_port` is the port
/// that was bound. It is called again, after the old server has gone, if a reload changes
/// `network`.
using ServerStarter =
    std::function<std::shared_ptr<void>(const RigNetwork& network, RemoteControl& remote)>;

/// Plays until SIGINT or SIGTERM, and returns the exit status. Call it before any other thread has
/// started. Throws if it cannot start.
int run_daemon(const RunOptions& options, const ServerStarter& start_server = {});

}  // namespace racksynth
