// The thread that sends OSC answers and feedback over UDP.
//
// UDP has no flow control, so it sets a pace that a tablet can follow. Values that change faster
// are coalesced while they wait in the hub.
#pragma once

#include <atomic>
#include <chrono>
#include <thread>
#include <vector>

#include "control/osc/hub.hpp"
#include "io/live/wakeup.hpp"
#include "io/net/udp_socket.hpp"

namespace racksynth {

class UdpSender {
 public:
  static constexpr std::chrono::milliseconds feedback_interval{15};
  /// To each subscriber, in each interval.
  static constexpr std::size_t feedback_batch = 48;

  UdpSender(const UdpSocket& socket, Hub& hub);
  UdpSender(const UdpSender&) = delete;
  UdpSender& operator=(const UdpSender&) = delete;
  ~UdpSender();

 private:
  struct Spare {
    IpAddress host;
    UdpSocket socket;
  };

  void serve();
  void send(const OutgoingMessage& outgoing);

  const UdpSocket& socket_;
  Hub& hub_;
  /// Hosts that are switched off can fill a socket's buffer with packets that will never leave.
  /// While they do, each host has a socket of its own, so that it holds up only itself.
  std::vector<Spare> spares_;
  std::atomic<bool> stopping_ = false;
  Wakeup wakeup_;
  std::thread thread_;
};

}  // namespace racksynth
