#include "io/live/live_audio.hpp"

#include <algorithm>
#include <thread>
#include <utility>

#include "io/jack/supervisor.hpp"
#include "io/live/engine_driver.hpp"
#include "io/log.hpp"

namespace racksynth {

struct LiveAudio::Parts {
  using Clock = std::chrono::steady_clock;

  /// An engine that has not run for this long has stopped.
  static constexpr std::chrono::seconds stall_time{2};

  Parts(std::shared_ptr<Engine> engine, const JackSettings& settings)
      : driver(std::move(engine)), jack(driver, settings) {}

  /// Leaving in the middle of a note would click.
  void fade_out() {
    const ServerFacts server = jack.facts();
    if (server.rate == 0) return;
    driver.queue(Producer::control).push({.body = event::Panic{}});
    // Two periods to get there, the fade itself, and one more to be heard.
    const std::chrono::duration<double> wait(3.0 * server.period / server.rate + 0.02);
    std::this_thread::sleep_for(std::min(wait, std::chrono::duration<double>(0.4)));
  }

  EngineDriver driver;
  JackSupervisor jack;
};

LiveAudio::LiveAudio(std::shared_ptr<Engine> engine, const JackSettings& settings)
    : parts_(std::make_unique<Parts>(std::move(engine), settings)) {}

LiveAudio::~LiveAudio() {
  parts_->fade_out();
  if (parts_->jack.stop()) return;
  log::warning("the JACK server does not answer; leaving without closing the connection");
  [[maybe_unused]] const Parts* left_to_the_hung_thread = parts_.release();
}

EventQueue& LiveAudio::queue(Producer producer) { return parts_->driver.queue(producer); }

std::shared_ptr<Engine> LiveAudio::engine() const { return parts_->driver.engine(); }

AudioStatus LiveAudio::status() const {
  const ServerFacts server = parts_->jack.facts();
  const EngineDriver::Counts counts = parts_->driver.counts();
  return {.connected = server.rate != 0,
          .rate = server.rate,
          .period = server.period,
          .realtime = server.priority > 0,
          .freewheeling = server.freewheeling,
          .cycles = counts.cycles,
          .late = counts.late,
          .xruns = parts_->jack.xruns(),
          .shed = counts.shed,
          .dropped = counts.dropped};
}

bool LiveAudio::healthy() const {
  const auto recent = [now = Parts::Clock::now()](Parts::Clock::time_point time) {
    return now - time < Parts::stall_time;
  };
  const auto connected_since = parts_->jack.connected_since();
  const bool called_back =
      !connected_since || recent(*connected_since) || recent(parts_->driver.last_callback());
  return called_back && recent(parts_->driver.last_run()) && !failed();
}

bool LiveAudio::failed() const { return parts_->jack.failed(); }

int LiveAudio::wake_descriptor() const { return parts_->driver.attention().descriptor(); }

void LiveAudio::acknowledge() { parts_->driver.acknowledge(); }

void LiveAudio::replace_engine(std::shared_ptr<Engine> engine) {
  parts_->driver.replace_engine(std::move(engine));
}

void LiveAudio::configure(const JackSettings& settings) { parts_->jack.configure(settings); }

}  // namespace racksynth
