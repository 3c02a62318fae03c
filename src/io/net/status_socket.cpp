#include "io/net/status_socket.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <cstddef>

namespace racksynth {
namespace {

struct LocalAddress {
  sockaddr_un storage{.sun_family = AF_UNIX};
  socklen_t length = sizeof storage;

  sockaddr* generic() { return reinterpret_cast<sockaddr*>(&storage); }
};

/// An abstract name, which begins with a zero: it needs no folder, and goes when its owner does.
LocalAddress status_address(int osc_port) {
  const std::string name = "racksynth-status-" + std::to_string(osc_port);
  LocalAddress address;
  name.copy(&address.storage.sun_path[1], name.size());
  address.length = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + name.size());
  return address;
}

FileDescriptor open_local_socket() {
  return FileDescriptor(socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
}

}  // namespace

StatusSocket::StatusSocket(int osc_port) : socket_(open_local_socket()) {
  LocalAddress own = status_address(osc_port);
  if (bind(descriptor(), own.generic(), own.length) != 0) socket_ = FileDescriptor();
}

void StatusSocket::answer(const std::function<std::string()>& text) const {
  LocalAddress asker;
  if (recvfrom(descriptor(), nullptr, 0, 0, asker.generic(), &asker.length) < 0) return;
  const std::string bytes = text();
  sendto(descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL, asker.generic(), asker.length);
}

std::optional<std::string> ask_status_socket(int osc_port, std::chrono::milliseconds limit) {
  const FileDescriptor socket = open_local_socket();
  LocalAddress daemon = status_address(osc_port);
  LocalAddress own;
  pollfd waiting{socket.number(), POLLIN, 0};
  // Binding no name at all makes the kernel choose one, for the answer to come to.
  if (bind(socket.number(), own.generic(), sizeof(sa_family_t)) != 0 ||
      connect(socket.number(), daemon.generic(), daemon.length) != 0 ||
      send(socket.number(), "?", 1, MSG_NOSIGNAL) < 0 ||
      poll(&waiting, 1, static_cast<int>(limit.count())) <= 0) {
    return std::nullopt;
  }
  const ssize_t size = recv(socket.number(), nullptr, 0, MSG_PEEK | MSG_TRUNC);
  if (size < 0) return std::nullopt;
  std::string answer(static_cast<std::size_t>(size), '\0');
  if (recv(socket.number(), answer.data(), answer.size(), 0) != size) return std::nullopt;
  return answer;
}

}  // namespace racksynth
