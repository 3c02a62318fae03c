// Other programs, started by a test and never outliving it.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "support/paths.hpp"

namespace racksynth::test {

/// Generous, for a loaded machine, a sanitizer or an emulator. Passing tests never wait this long.
inline constexpr std::chrono::seconds patience{60};

/// Asks until the answer is yes, or the time is up.
bool eventually(const std::function<bool()>& condition, std::chrono::milliseconds limit = patience);

using Arguments = std::vector<std::string>;
/// Changes to the environment. An empty value removes the variable.
using Environment = std::map<std::string, std::string>;

/// Whether PATH has the program.
bool is_installed(const std::string& program);

/// Make it on the main thread: the child gets SIGTERM when the thread that started it ends.
class Process {
 public:
  explicit Process(const Arguments& command, const Environment& environment = {});
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  /// SIGTERM, and if that does not help SIGKILL.
  ~Process();

  [[nodiscard]] pid_t pid() const { return pid_; }
  [[nodiscard]] bool running();
  void signal(int number);
  /// The exit status, or 128 plus the signal that ended it. Nothing if it is still running.
  std::optional<int> wait(std::chrono::milliseconds limit = patience);
  std::optional<int> stop(int signal_number);

  /// Standard output and standard error so far.
  [[nodiscard]] std::string output() const;
  /// A number from /proc/PID/status, such as "VmRSS" (in KiB) or "Threads".
  [[nodiscard]] long status_field(const std::string& name) const;
  [[nodiscard]] long open_descriptors() const;
  /// Of all its threads.
  [[nodiscard]] double cpu_seconds() const;

 private:
  ScratchDir scratch_;
  pid_t pid_ = -1;
  std::optional<int> status_;
};

struct Finished {
  int status = -1;  ///< Also if it did not finish in time.
  std::string output;
};

Finished run_to_end(const Arguments& command, const Environment& environment = {});

}  // namespace racksynth::test
