// The panel's WebSocket. It takes OSC as binary frames and these commands as text:
//
//     VIEW    "/part/2" or "/master": the patch to describe, now and whenever it changes
//     METERS  "off", "levels" or "scope": how much of the output to send
//     ALIVE   the answer to each status message
//
// It sends the JSON of panel_json.hpp, status and levels as text, and the scope as binary.
// For one thread, the server's.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "control/web/remote_session.hpp"
#include "io/http/server.hpp"

namespace racksynth::web {

class PanelSocket final : public http::Conversation {
 public:
  PanelSocket(RemoteControl& remote, http::Wake wake);

  void hear(std::string_view message, bool binary) override;
  http::Clock::time_point speak(std::vector<http::Frame>& frames,
                                http::Clock::time_point now) override;
  void lapse() override;
  /// A browser goes on answering pings for a page that it has frozen.
  [[nodiscard]] bool has_own_heartbeat() const override { return true; }

 private:
  enum class Meters : std::uint8_t { off, levels, scope };

  void add_structure(std::vector<http::Frame>& frames);
  void add_status(std::vector<http::Frame>& frames);
  void add_meters(std::vector<http::Frame>& frames);

  RemoteControl& remote_;
  RemoteSession session_;
  std::string view_;
  Meters meters_ = Meters::off;

  // What the panel has, so that nothing is sent twice.
  std::weak_ptr<const Structure> sent_structure_;
  std::size_t sent_rig_hash_ = 0;
  std::size_t sent_library_hash_ = 0;
  std::size_t sent_patch_hash_ = 0;
  std::size_t sent_levels_hash_ = 0;
  std::size_t sent_scope_hash_ = 0;

  http::Clock::time_point status_due_;
  http::Clock::time_point meters_due_;
};

}  // namespace racksynth::web
