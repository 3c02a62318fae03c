// Notes, 10,000 OSC messages a second (one in a hundred bad) and a patch change every two seconds.
// Ten times, everything is let go key by key, never by a panic, and the daemon is looked at.
#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <random>
#include <sstream>
#include <thread>

#include "benchmarks.hpp"
#include "harness/jack_probe.hpp"

namespace racksynth::test {
namespace {

constexpr int soak_rounds = 10;
constexpr int messages_per_millisecond = 10;
const std::string resting_patch = "warm-sweep";

class SoakPlayer {
 public:
  SoakPlayer(RunningDaemon& daemon, const std::string& server)
      : osc_(daemon.osc_port()), keyboard_(server) {
    std::istringstream listing(run_to_end({measured_program, "patches"}).output);
    for (std::string line; std::getline(listing, line);) {
      patches_.push_back(line.substr(0, line.find(' ')));
    }
  }

  /// Returns the messages sent in a second.
  double play(double seconds) {
    const auto start = BenchClock::now();
    const auto milliseconds = static_cast<int>(1000 * seconds);
    for (int tick = 0; tick < milliseconds; ++tick) {
      for (int i = 0; i < messages_per_millisecond; ++i) move_control();
      if (tick % 50 == 0) strike(tick % 200 == 0);
      if (tick % 700 == 0) osc_.send("/part/1/cc", {64, tick % 1400 == 0 ? 127 : 0});
      if (tick % 2000 == 0) osc_.send("/part/1/patch", {patches_[changes_++ % patches_.size()]});
      std::this_thread::sleep_until(start + std::chrono::milliseconds(tick + 1));
    }
    return milliseconds * messages_per_millisecond / seconds_since(start);
  }

  void let_go() {
    while (!held_.empty()) release_oldest();
    osc_.send("/part/1/cc", {64, 0});
  }

 private:
  struct Key {
    std::uint8_t number;
    bool by_midi;
  };

  void move_control() {
    const auto choice = random_() % 100;
    const double position = std::uniform_real_distribution(0.0, 1.0)(random_);
    if (choice == 0) {
      osc_.send(fmt::format("/part/1/no/such/{}", random_()), {position});
    } else if (choice < 20) {
      osc_.send("/part/1/bend", {2 * position - 1});
    } else if (choice < 40) {
      osc_.send("/part/1/cc", {1, 127 * position});
    } else if (choice < 60) {
      osc_.send("/norm/part/1/pan", {position});
    } else {
      osc_.send(fmt::format("/part/1/macro/{}", 1 + choice % 4), {position});
    }
  }

  void send_key(const Key& key, std::uint8_t velocity) {
    if (key.by_midi) {
      keyboard_.send({0x90, key.number, velocity});
    } else {
      osc_.send("/part/1/note", {int{key.number}, int{velocity}});
    }
  }

  void strike(bool by_midi) {
    if (held_.size() == 8) release_oldest();
    held_.push_back({static_cast<std::uint8_t>(36 + random_() % 48), by_midi});
    send_key(held_.back(), static_cast<std::uint8_t>(1 + random_() % 127));
  }

  void release_oldest() {
    send_key(held_.front(), 0);
    held_.pop_front();
  }

  OscClient osc_;
  JackKeyboard keyboard_;
  std::vector<std::string> patches_;
  std::size_t changes_ = 0;
  std::deque<Key> held_;
  std::mt19937 random_{1};
};

long log_lines(RunningDaemon& daemon) {
  const std::string log = daemon.log();
  return std::count(log.begin(), log.end(), '\n');
}

}  // namespace

bool benchmark_soak(int seconds) {
  // As the service runs it. A server that does not wait for a late client throws its MIDI away.
  JackOptions timing = stage_timing;
  timing.synchronous = true;
  const JackServer jack(timing);
  RunningDaemon daemon(
      {.program = measured_program, .jack_server = jack.name(), .patch = resting_patch});
  SoakPlayer player(daemon, jack.name());
  const auto start = BenchClock::now();

  int stuck = 0;
  double slowest_rate = 1e9;
  std::vector<double> resident;
  fmt::print(
      "round  messages/s  voices left  MiB playing  MiB at rest  log lines   late  dropped\n");
  for (int round = 1; round <= soak_rounds; ++round) {
    const double rate = player.play(1.0 * seconds / soak_rounds);
    slowest_rate = std::min(slowest_rate, rate);
    const double playing_mib = resident_mib(daemon.process());
    player.let_go();
    stuck += daemon.status_becomes("voices", 0) ? 0 : 1;
    const double voices_left = daemon.status("voices");
    // Only now, so that it hides no stuck note: it ends the tails, and their patches are freed.
    daemon.osc().send("/part/1/patch", {resting_patch});
    pause_seconds(0.5);
    daemon.osc().send("/panic");
    pause_seconds(1);
    resident.push_back(resident_mib(daemon.process()));
    fmt::print("{:5} {:11.0f} {:12} {:12.2f} {:12.2f} {:10} {:6} {:8}\n", round, rate, voices_left,
               playing_mib, resident.back(), log_lines(daemon), daemon.status("late"),
               daemon.status("dropped"));
  }

  // By the third round of a full run, every patch has been loaded and has filled its shared tables.
  const double growth = resident.back() - resident[2];
  const double most = *std::max_element(resident.begin(), resident.end());
  const double lines_per_second = static_cast<double>(log_lines(daemon)) / seconds_since(start);

  bool met = verdict(slowest_rate >= 9900, "10,000 messages a second were sent");
  met &= verdict(stuck == 0, fmt::format("{} rounds left a note sounding", stuck));
  met &= verdict(growth < 1, fmt::format("growth since round 3: {:.2f} < 1 MiB", growth));
  met &= verdict(most < 50, fmt::format("{:.1f} < 50 MiB resident with one patch", most));
  met &=
      verdict(lines_per_second < 5, fmt::format("{:.1f} < 5 log lines a second", lines_per_second));
  return met;
}

}  // namespace racksynth::test
