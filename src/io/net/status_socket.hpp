// How `racksynth status` reaches a daemon on the same host, whatever address that listens on and
// whomever it allows: a local socket, named after the OSC port, that can only be asked.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>

#include "io/file_descriptor.hpp"

namespace racksynth {

class StatusSocket {
 public:
  /// If the name is taken, the socket stays closed and `status` falls back on OSC.
  explicit StatusSocket(int osc_port);

  /// Readable when somebody has asked; -1 if closed.
  [[nodiscard]] int descriptor() const { return socket_.number(); }
  /// Answers one question, if one is waiting. Never blocks.
  void answer(const std::function<std::string()>& text) const;

 private:
  FileDescriptor socket_;
};

/// The answer of the daemon on this host that has `osc_port`, if there is one.
std::optional<std::string> ask_status_socket(int osc_port, std::chrono::milliseconds limit);

}  // namespace racksynth
