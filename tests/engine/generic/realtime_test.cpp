#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <mutex>

#include "engine/realtime.hpp"
#include "support/catch.hpp"
#include "support/realtime_guard.hpp"

namespace racksynth::test {
namespace {

/// Whether the guard ends a child process that does `deed` under the audio deadline.
template <class Deed>
bool guard_stops(Deed deed) {
  const pid_t child = fork();
  if (child == 0) {
    std::signal(SIGABRT, [](int) { _exit(1); });
    close(STDERR_FILENO);
    const RealtimeScope realtime;
    deed();
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  return WIFEXITED(status) && WEXITSTATUS(status) == 1;
}

}  // namespace

TEST_CASE("the guard stops an allocation, a free, a lock, a sleep or a write") {
  if (!guard_installed()) return;
  auto owned = std::make_unique<int>();
  std::mutex mutex;
  CHECK(!guard_stops([] {}));
  CHECK(guard_stops([&] { static const std::vector<int> kept(100); }));
  CHECK(guard_stops([&] { owned.reset(); }));
  CHECK(guard_stops([&] { const std::lock_guard lock(mutex); }));
  CHECK(guard_stops([] { usleep(1); }));
  CHECK(guard_stops([] { return write(STDOUT_FILENO, "", 0); }));
}

TEST_CASE("denormals are flushed inside a real-time scope, and only there") {
  volatile float tiny = 1e-30F;
  volatile float flushed = 1;
  {
    const RealtimeScope realtime;
    flushed = tiny * 1e-10F;
  }
  const float inside = flushed;
  const float outside = tiny * 1e-10F;
  CHECK(inside == 0);
  CHECK(outside > 0);
}

}  // namespace racksynth::test
