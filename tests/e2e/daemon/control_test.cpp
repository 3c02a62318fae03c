#include <fcntl.h>
#include <sys/stat.h>

#include <nlohmann/json.hpp>

#include "e2e/daemon/daemon_support.hpp"
#include "io/file_descriptor.hpp"
#include "io/osc/timetable.hpp"

namespace racksynth::test {

TEST_CASE("racksynth status reports on the running daemon, and says when there is none") {
  RunningDaemon daemon;
  const Arguments command{program_path(), "status", "--osc-port",
                          std::to_string(daemon.osc_port())};
  const auto with = [&](const Arguments& more) {
    Arguments all = command;
    all.insert(all.end(), more.begin(), more.end());
    return run_to_end(all);
  };
  daemon.osc().send("/part/1/note", {60, 100});
  REQUIRE(becomes(daemon, "/status/voices", 1));
  CHECK_THAT(with({}).output, ContainsSubstring("sine, 1 sounding"));
  CHECK_THAT(with({"--host", "127.0.0.1"}).output, ContainsSubstring("waiting for the server"));
  CHECK(nlohmann::json::parse(with({"--json"}).output).at("voices") == 1);

  CHECK(daemon.stop(SIGINT) == 0);
  const Finished none = with({});
  CHECK(none.status == 1);
  CHECK_THAT(none.output, ContainsSubstring("no racksynth answers"));
}

TEST_CASE("a second daemon on the same port says what to do, and leaves the first alone") {
  RunningDaemon daemon;
  const Finished second =
      run_to_end({program_path(), "run", "--state-dir", daemon.state_dir(), "--jack-server",
                  "racksynth-test-absent", "--osc-port", std::to_string(daemon.osc_port())});
  CHECK(second.status == 1);
  CHECK_THAT(second.output, ContainsSubstring("--osc-port"));
  CHECK(daemon.osc().text("/part/1/patch") == "sine");
}

TEST_CASE("a timed note ends by itself, and /panic ends the rest") {
  RunningDaemon daemon;
  daemon.osc().send("/part/1/note", {60, 100, 0.05});
  daemon.osc().send("/part/1/key/72", {1.0});
  daemon.osc().send("/part/1/key/76", {1.0});
  CHECK(becomes(daemon, "/status/voices", 2));
  daemon.osc().send("/panic");
  CHECK(becomes(daemon, "/status/voices", 0));
}

TEST_CASE("a bundle waits for its time tag, unless the clocks disagree or a panic comes first") {
  RunningDaemon daemon;
  const auto send_at = [&](std::chrono::system_clock::time_point time, const OscMessage& message) {
    daemon.osc().send_packet(encode_osc_bundle({encode_osc(message)}, osc_time(time)));
  };
  const auto now = std::chrono::system_clock::now();
  send_at(now + 400ms, {"/tempo"});
  REQUIRE(daemon.osc().await("/tempo"));
  CHECK(std::chrono::system_clock::now() >= now + 400ms);

  send_at(now + 24h * 365, {"/tempo", {90}});
  CHECK(daemon.osc().number("/tempo") == 90);

  const auto later = std::chrono::system_clock::now() + 500ms;
  send_at(later, {"/tempo", {50}});
  daemon.osc().send("/panic");
  const bool in_time = daemon.osc().number("/tempo") == 90;
  send_at(later + 1ms, {"/master/volume"});
  REQUIRE(daemon.osc().await("/master/volume"));
  if (in_time) CHECK(daemon.osc().number("/tempo") == 90);
}

TEST_CASE("a flood of bad messages is answered, fills no log and forges no line") {
  RunningDaemon daemon;
  daemon.osc().send_packet("/part/1/note\0\0\0\0,ii\0\0\0\0\1"s);
  CHECK_THAT(next_error(daemon.osc()), ContainsSubstring("malformed"));
  const auto start = std::chrono::steady_clock::now();
  for (int i = 0; i < 3000; ++i) {
    daemon.osc().send("/x\nforged" + std::to_string(i));
    if (i % 100 == 0) daemon.osc().number("/tempo");
  }
  const std::string log = daemon.log();
  const auto seconds = (std::chrono::steady_clock::now() - start) / 1s;
  CHECK(occurrences(log, "OSC \"/x") > 0);
  CHECK(occurrences(log, "OSC \"/x") <= 41 + seconds);
  CHECK(occurrences(log, "\nforged") == 0);
}

TEST_CASE("when the socket overflows, that is counted and no OSC note hangs") {
  RunningDaemon daemon;
  daemon.osc().send("/part/1/note", {60, 100});
  REQUIRE(becomes(daemon, "/status/voices", 1));
  daemon.process().signal(SIGSTOP);
  const std::string ballast(60000, 'x');
  for (int i = 0; i < 500; ++i) daemon.osc().send_packet(ballast);
  daemon.process().signal(SIGCONT);
  CHECK(becomes(daemon, "/status/voices", 0));
  CHECK(daemon.osc().number("/status/dropped") > 0);
  CHECK(daemon.logs("OSC packets"));
}

TEST_CASE("a log that nobody reads holds nothing up") {
  const ScratchDir home;
  const std::string log = home.path() / "log";
  REQUIRE(mkfifo(log.c_str(), 0600) == 0);
  const FileDescriptor pipe(open(log.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC));
  const std::string page(4096, '.');
  while (write(pipe.number(), page.data(), page.size()) > 0) {
  }
  const int port = free_port();
  Process daemon({"sh", "-c", "exec \"$@\" 2>\"$0\"", log, program_path(), "run", "--state-dir",
                  home.path(), "--jack-server", "racksynth-test-absent", "--osc-port",
                  std::to_string(port), "--http-port", std::to_string(free_port())});
  OscClient client(port);
  CHECK(client.number("/tempo") == 120);
  client.send("/nothing");
  CHECK(client.await("/error"));
  CHECK(daemon.stop(SIGTERM).value_or(-1) == 0);
}

TEST_CASE("subscribers and the rig's fixed targets hear the state, changes and new patches") {
  RunningDaemon daemon({.rig = sine_rig(1), .files = {{"patches/high.toml", sine_shifted_by(12)}}});
  const int port = daemon.osc_port();
  OscClient fixed(port);
  daemon.write("rig.toml",
               sine_rig(1, "feedback = ['127.0.0.1:" + std::to_string(fixed.local_port()) + "']"));
  REQUIRE(fixed.await("/status/voices"));
  OscClient subscriber(port);
  subscriber.send("/subscribe");
  const auto all_hear = [&](const OscMessage& message) {
    for (OscClient* client : {&fixed, &subscriber})
      CHECK(client->await(message.address) == message);
  };
  all_hear({osc_pitch, {0.0}});
  daemon.osc().send(osc_pitch, {7});
  all_hear({osc_pitch, {7.0}});
  daemon.osc().send("/part/1/patch", {"high"s});
  all_hear({"/part/1/patch", {"high"s}});
  all_hear({osc_pitch, {12.0}});

  subscriber.send("/subscribe", {port});
  CHECK_THAT(next_error(subscriber), ContainsSubstring("own port"));
}

}  // namespace racksynth::test
