// OSCQuery's WebSocket: LISTEN, IGNORE and PATH_CHANGED as text, and OSC both ways as binary.
// For one thread, the server's.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "control/web/remote_session.hpp"
#include "io/http/server.hpp"

namespace racksynth::web {

class OscQuerySocket final : public http::Conversation {
 public:
  static constexpr std::size_t max_listened_paths = 8192;

  OscQuerySocket(RemoteControl& remote, http::Wake wake);

  void hear(std::string_view message, bool binary) override;
  http::Clock::time_point speak(std::vector<http::Frame>& frames,
                                http::Clock::time_point now) override;
  void lapse() override;
  [[nodiscard]] bool has_own_heartbeat() const override { return false; }

 private:
  void hear_packet(std::string_view packet);
  void listen(const std::string& path);
  void ignore(const std::string& path);
  void report(std::string_view subject, std::string_view reason);
  [[nodiscard]] bool listens_to(std::string_view address) const;

  RemoteControl& remote_;
  RemoteSession session_;
  std::set<std::string, std::less<>> listened_;  ///< In lower case. A branch stands for all in it.
  std::optional<OscMessage> error_;
  bool lapsed_ = false;
};

}  // namespace racksynth::web
