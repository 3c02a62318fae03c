#include "io/live/wakeup.hpp"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace racksynth {

Wakeup::Wakeup() : descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (descriptor_ < 0) throw std::system_error(errno, std::generic_category(), "eventfd");
}

Wakeup::~Wakeup() { close(descriptor_); }

void Wakeup::signal() const { eventfd_write(descriptor_, 1); }

void Wakeup::clear() const {
  eventfd_t count = 0;
  eventfd_read(descriptor_, &count);
}

bool Wakeup::wait_for(std::chrono::milliseconds limit) const {
  pollfd request{.fd = descriptor_, .events = POLLIN};
  if (poll(&request, 1, static_cast<int>(limit.count())) <= 0) return false;
  clear();
  return true;
}

}  // namespace racksynth
