#include "commands.hpp"
#include "control/daemon/daemon.hpp"

namespace racksynth {

int run_command(const RunOptions& options) { return run_daemon(options); }

}  // namespace racksynth
