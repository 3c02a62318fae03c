// A real jackd with the dummy driver, under a name that no other running test has.
#pragma once

#include <cstdio>
#include <memory>
#include <optional>
#include <string>

#include "harness/process.hpp"

namespace racksynth::test {

struct JackOptions {
  int rate = 48000;
  int period = 256;
  /// The server waits for slow clients, so a recording has no gaps even on a loaded machine.
  /// Benchmarks turn it off.
  bool synchronous = true;
  /// Only for benchmarks: a test must not be able to starve the machine that it runs on.
  bool realtime = false;
  bool start = true;
};

class JackServer {
 public:
  explicit JackServer(const JackOptions& options = {});
  JackServer(const JackServer&) = delete;
  JackServer& operator=(const JackServer&) = delete;
  ~JackServer();

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] Process& process() { return process_.value(); }

  /// Returns once it takes clients.
  void start(const JackOptions& options = {});
  /// Destroy this process's own clients first.
  void stop(int signal_number);

 private:
  struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  std::unique_ptr<std::FILE, CloseFile> name_lock_;
  std::string name_;
  std::optional<Process> process_;
  bool left_litter_ = false;
};

}  // namespace racksynth::test
