// OSC over UDP: the thread that receives, and another that sends, so that no answer or feedback is
// ever ahead of a note.
#pragma once

#include <atomic>
#include <thread>

#include "control/osc/udp_sender.hpp"
#include "io/net/allow_list.hpp"
#include "io/net/status_socket.hpp"
#include "io/osc/timetable.hpp"

namespace racksynth {

/// Throws an InputError that says what to do if the port is taken.
UdpSocket bind_osc_port(const Endpoint& endpoint);

class OscServer {
 public:
  /// Serves from now until it is destroyed. `allow` is as AllowList takes it.
  OscServer(UdpSocket socket, std::optional<std::vector<IpNetwork>> allow, Hub& hub);
  OscServer(const OscServer&) = delete;
  OscServer& operator=(const OscServer&) = delete;
  ~OscServer();

  [[nodiscard]] const Endpoint& endpoint() const { return socket_.local(); }
  [[nodiscard]] const AllowList& allowed() const { return allowed_; }

 private:
  void serve();
  void receive(const UdpSocket::Packet& packet);
  void deliver_due();
  /// Call it when the socket is empty: the notes that came before a loss must start before they
  /// end.
  void recover_from_loss();
  /// A panic also cancels what was scheduled before it.
  void forget_if_panicked(const HubState& hub);

  UdpSocket socket_;
  StatusSocket status_socket_;
  AllowList allowed_;
  Hub& hub_;
  OscTimetable timetable_;
  std::uint64_t panics_ = 0;
  std::uint32_t lost_packets_ = 0;
  UdpSender sender_;
  std::atomic<bool> stopping_ = false;
  Wakeup wakeup_;
  std::thread thread_;
};

}  // namespace racksynth
