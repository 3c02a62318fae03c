// An OSC packet, from its bytes to the engine's events and the answers that go back.
#include <cmath>

#include "control/osc/test_hub.hpp"
#include "fuzz/fuzzing.hpp"
#include "io/log.hpp"
#include "io/osc/timetable.hpp"
#include "io/text.hpp"

namespace racksynth::fuzz {
namespace {

void check_outgoing(const std::vector<OutgoingMessage>& messages) {
  for (const OutgoingMessage& outgoing : messages) {
    const auto decoded = decode_osc(encode_osc(outgoing.message));
    require(decoded && decoded->size() == 1, "what is sent can be decoded");
    for (const OscArgument& argument : outgoing.message.arguments) {
      const auto* text = std::get_if<std::string>(&argument);
      require(text == nullptr || is_utf8(*text), "a text that is sent is UTF-8");
      require(std::isfinite(osc_number(argument).value_or(0)), "a number that is sent is finite");
    }
  }
}

void check_values(const NodePtr& root) {
  for (const NodePtr& node : all_nodes(root)) {
    if (!node->method || node->method->kind != OscMethod::Kind::value) continue;
    const OscMethod& method = *node->method;
    require(method.value >= method.spec->min && method.value <= method.spec->max,
            "a value stays within its range");
  }
}

void check_timetable(std::vector<TimedOscMessage> messages) {
  constexpr OscTime now = OscTime{1} << 63U;
  constexpr OscTime horizon = OscTime{OscTimetable::horizon.count()} << 32U;
  OscTimetable timetable;
  for (TimedOscMessage& timed : messages) {
    if (OscTimetable::delay(timed.time, now).count() > 0) timetable.add({std::move(timed)});
  }
  while (timetable.take_due(now + horizon + 1)) {
  }
  require(!timetable.until_next(now), "nothing is held past the horizon");
}

}  // namespace

void try_input(std::string_view bytes) {
  const auto messages = decode_osc(bytes);
  if (messages) check_timetable(*messages);
  if (!bytes.starts_with('/') && !bytes.starts_with('#')) return;  // It has no effect.

  log::set_threshold(log::Level::error);
  test::TestHub desk(test::hub_instrument());
  const Sender sender{.peer = Endpoint{IpAddress::loopback(), 9001}};
  dispatch_packet(desk.hub, bytes, sender);

  const Hub::Locked hub = desk.hub.lock();
  for (const ControlRequest& request : hub->take_requests()) {
    const bool names_patch =
        request.kind == ControlRequest::Kind::select || request.kind == ControlRequest::Kind::save;
    require(!names_patch || request.text.find('/') == std::string::npos, "a name is never a path");
    end_wait_for_patch(*hub, request.part, request.ticket, true);
  }
  check_values(hub->tree.root());
  check_outgoing(hub->audience.take_udp_replies(256));
  check_outgoing(hub->audience.take_udp_feedback(16));
  if (!desk.events.empty()) play_events(desk.events);
}

}  // namespace racksynth::fuzz
