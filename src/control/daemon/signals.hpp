// SIGINT, SIGTERM and SIGHUP as something to poll for, in place of handlers.
#pragma once

#include <optional>

#include "io/file_descriptor.hpp"

namespace racksynth {

/// Make it before any thread starts, so that all of them inherit the blocked signals. It also turns
/// the signals of a closed pipe and of a file-size limit into errors of the write.
class Signals {
 public:
  Signals();

  [[nodiscard]] int descriptor() const { return signals_.number(); }
  /// Never blocks.
  [[nodiscard]] std::optional<int> take() const;

 private:
  FileDescriptor signals_;
};

}  // namespace racksynth
