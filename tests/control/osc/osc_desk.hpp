// A TestHub as UDP clients meet it, without the sockets.
#pragma once

#include <utility>

#include "control/osc/test_hub.hpp"
#include "io/log.hpp"
#include "support/catch.hpp"

namespace racksynth::test {

using namespace std::string_literals;

inline constexpr const char* cutoff = "/part/1/voice/filter/cutoff";
inline constexpr const char* cutoff_fader = "/norm/part/1/voice/filter/cutoff";

inline Endpoint endpoint(const std::string& text) { return Endpoint::parse(text).value(); }

struct OscDesk {
  OscDesk() { log::set_threshold(log::Level::error); }

  void send(const std::string& address, const std::vector<OscArgument>& arguments = {}) {
    send_from(client, address, arguments);
  }
  void send_from(const Endpoint& peer, const std::string& address,
                 const std::vector<OscArgument>& arguments = {}) {
    dispatch_packet(rig.hub, encode_osc({address, arguments}), {.peer = peer});
  }

  std::vector<OutgoingMessage> replies() { return rig.hub.lock()->audience.take_udp_replies(9999); }
  std::vector<OutgoingMessage> feedback() {
    return rig.hub.lock()->audience.take_udp_feedback(9999);
  }
  std::vector<ControlRequest> requests() { return rig.hub.lock()->take_requests(); }

  OscArgument query(const std::string& address) {
    send(address);
    const auto answers = replies();
    REQUIRE(answers.size() == 1);
    REQUIRE(answers[0].to == client);
    REQUIRE(answers[0].message.address == address);
    return answers[0].message.arguments.at(0);
  }
  double number(const std::string& address) { return osc_number(query(address)).value(); }
  std::string text(const std::string& address) { return std::get<std::string>(query(address)); }

  /// The reason that /error gives for a message which must have no other effect.
  std::string refusal(const std::string& address, const std::vector<OscArgument>& arguments = {}) {
    rig.events.clear();
    send(address, arguments);
    const auto answers = replies();
    CHECK(rig.events.empty());
    REQUIRE(answers.size() == 1);
    REQUIRE(answers[0].message.address == "/error");
    CHECK(std::get<std::string>(answers[0].message.arguments.at(0)) == address);
    return std::get<std::string>(answers[0].message.arguments.at(1));
  }

  /// The one event that the message makes.
  template <class Body>
  Body event_of(const std::string& address, const std::vector<OscArgument>& arguments = {}) {
    rig.events.clear();
    send(address, arguments);
    REQUIRE(rig.events.size() == 1);
    return std::get<Body>(rig.events[0].body);
  }

  TestHub rig{hub_instrument()};
  Endpoint client = endpoint("127.0.0.1:5000");
};

}  // namespace racksynth::test
