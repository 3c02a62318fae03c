#include "io/jack/wiring.hpp"

#include "support/catch.hpp"

namespace racksynth::test {
namespace {

const JackLink to_speaker{"out_left", "system:playback_1"};
const JackLink to_recorder{"out_left", "recorder:in"};

/// A server that grants every request.
struct WiringBench {
  WiringBench() { pass(0); }

  void pass(int milliseconds) {
    now += std::chrono::milliseconds(milliseconds);
    for (const JackLink& link : wiring.update(graph, now)) graph.links.insert(link);
    wiring.update(graph, now);
  }

  void restart_server() {
    wiring.server_lost();
    graph.links.clear();
    pass(5000);
  }

  Wiring wiring;
  Wiring::Time now;
  JackGraph graph{.own_ports = {"out_left"},
                  .peer_ports = {to_speaker.peer, to_recorder.peer},
                  .defaults = {to_speaker}};
};

}  // namespace

TEST_CASE("default connections and a user's own come back with the server") {
  WiringBench bench;
  CHECK(bench.graph.links == std::set{to_speaker});
  bench.graph.links.insert(to_recorder);
  bench.pass(10);
  bench.restart_server();
  CHECK(bench.graph.links == std::set{to_speaker, to_recorder});
}

TEST_CASE("a connection that a user removed stays removed, across servers too") {
  WiringBench bench;
  bench.graph.links = {to_recorder};
  bench.pass(10);
  bench.graph.links.clear();
  bench.pass(10);
  bench.pass(1000);
  CHECK(bench.graph.links.empty());
  bench.restart_server();
  CHECK(bench.graph.links.empty());
}

TEST_CASE("connections that a server drops as it shuts down are not taken for removed") {
  WiringBench bench;
  bench.graph.links.clear();
  bench.pass(10);
  bench.restart_server();
  CHECK(bench.graph.links == std::set{to_speaker});
}

TEST_CASE("a program that quits is connected again whenever it returns") {
  WiringBench bench;
  bench.graph.links.insert(to_recorder);
  bench.pass(10);
  bench.graph.links.erase(to_recorder);
  bench.pass(10);
  bench.graph.peer_ports.erase(to_recorder.peer);
  bench.pass(10);
  bench.restart_server();
  CHECK_FALSE(bench.graph.links.contains(to_recorder));
  bench.graph.peer_ports.insert(to_recorder.peer);
  bench.pass(60000);
  CHECK(bench.graph.links.contains(to_recorder));
}

TEST_CASE("a program that is back before its absence was seen is connected again") {
  WiringBench bench;
  bench.graph.links.insert(to_recorder);
  bench.pass(10);
  bench.graph.departed_ports = {to_recorder.peer};
  bench.pass(10);
  bench.graph.departed_ports.clear();
  bench.graph.links.clear();
  bench.pass(10);
  bench.pass(1000);
  CHECK(bench.graph.links == std::set{to_recorder});
}

TEST_CASE("the default follows the hardware, and a former default is not brought back") {
  WiringBench bench;
  const JackLink to_usb{"out_left", "USB:playback_FL"};
  bench.graph = {.own_ports = {"out_left"}, .peer_ports = {to_usb.peer}, .defaults = {to_usb}};
  bench.pass(10);
  bench.graph.peer_ports.insert(to_speaker.peer);
  bench.pass(10);
  CHECK(bench.graph.links == std::set{to_usb});
}

TEST_CASE("a connection that the server refuses is asked for again") {
  Wiring wiring;
  const JackGraph graph{{"out_left"}, {to_speaker.peer}, {}, {to_speaker}};
  CHECK(wiring.update(graph, {}).size() == 1);
  CHECK(wiring.update(graph, Wiring::Time{} + std::chrono::hours(1)).size() == 1);
}

}  // namespace racksynth::test
