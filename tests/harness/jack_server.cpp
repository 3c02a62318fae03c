#include "harness/jack_server.hpp"

#include <sys/file.h>
#include <unistd.h>

#include <csignal>
#include <stdexcept>

#include "io/jack/handle.hpp"
#include "io/jack/library_log.hpp"

namespace racksynth::test {

// JACK has room for eight servers on a host, and frees the place of a killed one only when its
// name is used again. So names are not random: each test locks the first that is free.
JackServer::JackServer(const JackOptions& options) {
  for (int number = 0; name_lock_ == nullptr; ++number) {
    name_ = "racksynth-test-" + std::to_string(number);
    const std::string lock = "/dev/shm/" + name_ + "." + std::to_string(getuid()) + ".lock";
    name_lock_.reset(std::fopen(lock.c_str(), "we"));
    if (name_lock_ == nullptr) throw std::runtime_error("cannot create " + lock);
    if (flock(fileno(name_lock_.get()), LOCK_EX | LOCK_NB) != 0) name_lock_.reset();
  }
  capture_jack_messages();
  if (options.start) start(options);
}

JackServer::~JackServer() {
  try {
    if (process_) stop(SIGTERM);
    if (!left_litter_) return;
    // Only a server of the same name clears away the shared memory of one that died.
    start();
    stop(SIGTERM);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
  }
}

void JackServer::start(const JackOptions& options) {
  Arguments command{"jackd", "--name", name_, options.realtime ? "--realtime" : "--no-realtime"};
  if (options.synchronous) command.insert(command.end(), {"--sync", "--timeout", "200"});
  command.insert(command.end(), {"-d", "dummy", "--rate", std::to_string(options.rate), "--period",
                                 std::to_string(options.period)});
  // It exits at once while all eight places are taken, so it is started until it stays.
  const bool answers = eventually([&] {
    if (!process_ || !process_->running()) process_.emplace(command);
    return eventually([this] { return open_jack_client("ready", name_) != nullptr; },
                      std::chrono::seconds(1));
  });
  if (!answers) throw std::runtime_error("jackd did not start:\n" + process().output());
}

void JackServer::stop(int signal_number) {
  process().signal(signal_number);
  process().signal(SIGCONT);
  left_litter_ = process().wait() != 0;
  process_.reset();
}

}  // namespace racksynth::test
