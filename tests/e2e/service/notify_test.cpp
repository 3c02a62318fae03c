// What the daemon tells systemd, heard on a socket of the test's own. The units themselves run
// under a real systemd in scripts/check-systemd.
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "harness/daemon.hpp"
#include "harness/jack_server.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

class NotifySocket {
 public:
  NotifySocket() : descriptor_(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)) {
    sockaddr_un address{.sun_family = AF_UNIX};
    path().copy(address.sun_path, sizeof address.sun_path - 1);
    REQUIRE(bind(descriptor_, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0);
  }
  NotifySocket(const NotifySocket&) = delete;
  NotifySocket& operator=(const NotifySocket&) = delete;
  ~NotifySocket() { close(descriptor_); }

  [[nodiscard]] Environment environment() const {
    return {{"NOTIFY_SOCKET", path()}, {"WATCHDOG_USEC", "2000000"}, {"WATCHDOG_PID", ""}};
  }

  /// Reads up to the next message that has the text, if one has come.
  [[nodiscard]] bool got(const std::string& text) const {
    std::array<char, 1024> message{};
    for (ssize_t size = 0; (size = recv(descriptor_, message.data(), message.size(), 0)) > 0;) {
      if (std::string(message.data(), size).find(text) != std::string::npos) return true;
    }
    return false;
  }

  [[nodiscard]] bool gets(const std::string& text, std::chrono::seconds limit = patience) const {
    return eventually([&] { return got(text); }, limit);
  }

  void forget() const {
    while (got("")) {
    }
  }

 private:
  [[nodiscard]] std::string path() const { return folder_.path() / "notify"; }

  ScratchDir folder_;
  int descriptor_;
};

}  // namespace

TEST_CASE("the service is ready and alive with no JACK, and reports reloading and stopping") {
  const NotifySocket systemd;
  RunningDaemon daemon({.environment = systemd.environment()});
  CHECK(systemd.gets("READY=1"));
  for (int i = 0; i < 4; ++i) CHECK(systemd.gets("WATCHDOG=1"));

  daemon.process().signal(SIGHUP);
  CHECK(systemd.gets("RELOADING=1"));
  CHECK(systemd.gets("READY=1"));

  daemon.process().signal(SIGTERM);
  CHECK(systemd.gets("STOPPING=1"));
  CHECK(daemon.process().wait() == 0);
}

TEST_CASE("the watchdog goes unfed while the audio callback does not run") {
  JackServer jack;
  const NotifySocket systemd;
  RunningDaemon daemon({.jack_server = jack.name(), .environment = systemd.environment()});
  CHECK(systemd.gets("STATUS=Playing"));

  jack.process().signal(SIGSTOP);
  REQUIRE(eventually([&] {
    systemd.forget();
    return daemon.log().find("the audio callback has stopped") != std::string::npos;
  }));
  systemd.forget();
  CHECK_FALSE(systemd.gets("WATCHDOG=1", std::chrono::seconds(2)));

  jack.process().signal(SIGCONT);
  CHECK(systemd.gets("WATCHDOG=1"));
}

}  // namespace racksynth::test
