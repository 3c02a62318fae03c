#include <map>

#include "control/osc/osc_desk.hpp"

namespace racksynth::test {
namespace {

using Heard = std::map<std::string, OscArgument>;

Heard heard_at(const Endpoint& to, const std::vector<OutgoingMessage>& messages) {
  Heard heard;
  for (const OutgoingMessage& each : messages) {
    if (each.to != to) continue;
    CHECK(heard.emplace(each.message.address, each.message.arguments.at(0)).second);
  }
  return heard;
}

Endpoint local_port(int port) { return endpoint("127.0.0.1:" + std::to_string(port)); }

}  // namespace

TEST_CASE("a new subscriber gets the whole state, at the port that it asks for") {
  OscDesk desk;
  desk.send(cutoff, {900});
  desk.send("/subscribe", {6000});
  const Heard heard = heard_at(local_port(6000), desk.feedback());
  CHECK(heard.at(cutoff) == OscArgument(900.0));
  CHECK(heard.at("/part/2/patch") == OscArgument("test"s));
  for (const char* address : {cutoff_fader, "/tempo", "/master/volume", "/status/voices"}) {
    CHECK(heard.contains(address));
  }
  CHECK(desk.feedback().empty());

  desk.send("/unsubscribe");
  desk.send_from(local_port(5001), cutoff, {100});
  CHECK(desk.feedback().empty());
}

TEST_CASE("changes are coalesced, and not echoed to their sender") {
  OscDesk desk;
  const Endpoint other = local_port(5001);
  desk.send("/subscribe");
  desk.send_from(other, "/subscribe");
  desk.feedback();
  for (int hz = 100; hz <= 1100; ++hz) desk.send(cutoff, {hz});
  const auto messages = desk.feedback();
  const Heard others = heard_at(other, messages);
  CHECK(others.size() == 2);
  CHECK(others.at(cutoff) == OscArgument(1100.0));
  const Heard own = heard_at(desk.client, messages);
  CHECK(own.size() == 1);
  CHECK(own.contains(cutoff_fader));
}

TEST_CASE("a macro's targets and a new patch's values reach even the sender") {
  OscDesk desk;
  desk.send("/subscribe");
  desk.feedback();
  desk.send("/part/1/macro/1", {1});
  CHECK(heard_at(desk.client, desk.feedback()).contains(cutoff));

  desk.send_from(local_port(5001), cutoff, {50});
  desk.rig.change_patch(0, "next");
  const Heard heard = heard_at(desk.client, desk.feedback());
  CHECK(heard.at(cutoff) == OscArgument(400.0));
  CHECK(heard.at("/part/1/patch") == OscArgument("next"s));
  CHECK_FALSE(heard.contains("/part/2/voice/filter/cutoff"));
}

TEST_CASE("a fixed target is known by its host, whichever port it sends from") {
  OscDesk desk;
  const Endpoint target = endpoint("192.0.2.7:9001");
  const Endpoint tablet = endpoint("192.0.2.7:50123");
  const NodePtr root = desk.rig.hub.structure()->root;
  desk.rig.hub.lock()->audience.set_fixed_targets({target}, root);
  CHECK(heard_at(target, desk.feedback()).contains(cutoff_fader));
  desk.send_from(tablet, "/unsubscribe");
  desk.send_from(tablet, cutoff_fader, {0.9});
  const Heard heard = heard_at(target, desk.feedback());
  CHECK(heard.contains(cutoff));
  CHECK_FALSE(heard.contains(cutoff_fader));
  desk.send_from(tablet, "/tempo");
  CHECK(heard_at(target, desk.replies()).contains("/tempo"));
}

TEST_CASE("a fixed target that speaks after a long silence gets the whole state again") {
  OscDesk desk;
  const NodePtr root = desk.rig.hub.structure()->root;
  desk.rig.hub.lock()->audience.set_fixed_targets({endpoint("192.0.2.7:9001")}, root);
  const std::size_t whole = desk.feedback().size();
  const auto sent_on_hearing = [&](int second) {
    desk.rig.hub.lock()->audience.heard_from(endpoint("192.0.2.7:50123"), root,
                                             Audience::Time(std::chrono::seconds(second)));
    return desk.feedback().size();
  };
  CHECK(sent_on_hearing(20) == whole);
  CHECK(sent_on_hearing(79) == 0);
  CHECK(sent_on_hearing(140) == whole);
}

TEST_CASE("subscribers are capped, and only a silent one makes room") {
  OscDesk desk;
  for (int i = 0; i < static_cast<int>(Audience::max_udp_subscribers); ++i) {
    desk.send_from(local_port(6000 + i), "/subscribe");
  }
  desk.send_from(local_port(6003), "/subscribe");
  CHECK(desk.replies().empty());
  CHECK_THAT(desk.refusal("/subscribe"), ContainsSubstring("16 subscribers already"));
  desk.feedback();
  {
    const Hub::Locked hub = desk.rig.hub.lock();
    const auto later = std::chrono::steady_clock::now() + Audience::long_silence;
    hub->audience.heard_from(local_port(6000), hub->tree.root(), later);
    CHECK(hub->audience.subscribe({.peer = desk.client}, {}, hub->tree.root(), later));
  }
  desk.send(cutoff, {99});
  const auto messages = desk.feedback();
  CHECK_FALSE(heard_at(local_port(6000), messages).empty());
  CHECK(heard_at(local_port(6001), messages).empty());
}

TEST_CASE("a change overtakes the bulk of a whole state") {
  OscDesk desk;
  desk.send("/subscribe");
  desk.send_from(local_port(5001), "/norm/master/volume", {0.1});
  CHECK(heard_at(desk.client, desk.rig.hub.lock()->audience.take_udp_feedback(4))
            .contains("/norm/master/volume"));
}

TEST_CASE("a session that never reads holds one value an address, and is woken once") {
  OscDesk desk;
  int wakes = 0;
  const SessionId session = desk.rig.hub.open_session([&] { ++wakes; }).value();
  for (int hz = 100; hz <= 3000; ++hz) desk.send(cutoff, {hz});
  CHECK(wakes == 1);
  const Feedback feedback = desk.rig.hub.pull(session, 100);
  REQUIRE(feedback.values.size() == 2);
  CHECK(feedback.values[0] == OscMessage{cutoff, {3000.0}});
}

TEST_CASE("a session that closes lets go of its notes and its bend") {
  OscDesk desk;
  const SessionId session = desk.rig.hub.open_session([] {}).value();
  desk.rig.hub.submit(session, encode_osc({"/part/1/bend", {1}}));
  desk.rig.hub.close_session(session);
  desk.rig.hub.submit(session, encode_osc({"/part/1/note", {60, 100}}));
  REQUIRE(desk.rig.events.size() == 2);
  CHECK(std::holds_alternative<event::SourceLost>(desk.rig.events[1].body));
  CHECK(desk.rig.events[1].source == desk.rig.events[0].source);
  CHECK(desk.number("/part/1/bend") == 0);
}

}  // namespace racksynth::test
