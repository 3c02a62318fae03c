#include "io/jack/supervisor.hpp"

#include <pthread.h>

#include <csignal>
#include <utility>

#include "io/jack/library_log.hpp"
#include "io/log.hpp"

namespace racksynth {
namespace {

constexpr std::chrono::milliseconds retry_interval{200};
/// Notifications can come before the graph shows the change, so after each it is read this often,
/// and for long enough that a cut connection is seen to stay cut.
constexpr std::chrono::milliseconds graph_interval{250};
constexpr int graph_reads = 2 + 2 * Wiring::settle_time / graph_interval;
/// Lets a burst of notifications pass, and paces connections that the server keeps refusing.
constexpr std::chrono::milliseconds graph_pause{10};

/// A write to a server that has just died must fail, not end the process. libjack's threads
/// inherit the mask.
void block_broken_pipe() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

}  // namespace

JackSupervisor::JackSupervisor(EngineDriver& driver, JackSettings settings)
    : driver_(driver), settings_(std::move(settings)), thread_([this] { run(); }) {}

bool JackSupervisor::stop() {
  const std::future<void> finished = finished_.get_future();
  stopping_ = true;
  news_.signal();
  if (failed() || finished.wait_for(close_deadline) != std::future_status::ready) {
    thread_.detach();
    return false;
  }
  thread_.join();
  return true;
}

void JackSupervisor::configure(const JackSettings& settings) {
  const std::lock_guard lock(mutex_);
  const std::string server = settings_.server;
  settings_ = settings;
  settings_.server = server;
  news_.signal();
}

JackSettings JackSupervisor::settings() const {
  const std::lock_guard lock(mutex_);
  return settings_;
}

ServerFacts JackSupervisor::facts() const {
  const std::lock_guard lock(mutex_);
  return facts_;
}

std::optional<JackSupervisor::Clock::time_point> JackSupervisor::connected_since() const {
  const std::lock_guard lock(mutex_);
  return connected_since_;
}

bool JackSupervisor::failed() const {
  const std::lock_guard lock(mutex_);
  return closing_since_ && Clock::now() - *closing_since_ > close_deadline;
}

void JackSupervisor::run() {
  pthread_setname_np(pthread_self(), "rs-jack");
  block_broken_pipe();
  capture_jack_messages();
  const std::string server = settings().server;
  for (bool announced = false; !stopping_; announced = true) {
    if (JackHandle handle = open_jack_client("racksynth", server)) {
      auto client = std::make_unique<JackClient>(std::move(handle), driver_, news_, xruns_);
      if (client->activate(settings())) serve(*client);
      close(std::move(client));
    } else if (!announced) {
      log::warning("waiting for the JACK server{}", server.empty() ? "" : " " + server);
    }
    log_jack_messages(log::Level::debug);
    if (!stopping_) news_.wait_for(retry_interval);
  }
  finished_.set_value();
}

void JackSupervisor::serve(JackClient& client) {
  const JackCallbacks& state = client.state();
  log::info("connected to JACK as {}: {} Hz, {} frames", client.name(), state.rate.load(),
            state.period.load());
  bool priority_checked = false;
  int reads_left = graph_reads;
  const Clock::time_point start = Clock::now();

  while (!stopping_ && !state.server_gone) {
    if (reads_left > 0) reads_left = rewire(client) ? reads_left - 1 : graph_reads;

    const ServerFacts now{state.rate, state.period, client.priority(), state.freewheeling};
    publish(now);
    // PipeWire asks for the priority in the background.
    if (!priority_checked && !now.freewheeling && Clock::now() - start > std::chrono::seconds(2)) {
      priority_checked = true;
      if (now.priority == 0) {
        log::warning(
            "the audio thread has no real-time priority, so expect dropouts; "
            "`racksynth doctor` says what to change");
      }
    }
    if (news_.wait_for(graph_interval)) {
      reads_left = graph_reads;
      std::this_thread::sleep_for(graph_pause);
    }
    log_jack_messages(state.server_gone ? log::Level::debug : log::Level::warning);
  }
  if (!stopping_) log::warning("the JACK server has gone; waiting for it to return");
}

bool JackSupervisor::rewire(JackClient& client) {
  const JackSettings wanted = settings();
  client.set_part_outputs(wanted.part_outputs);
  const std::vector<JackLink> missing = wiring_.update(client.graph(wanted), Clock::now());
  for (const JackLink& link : missing) {
    if (client.connect(link)) log::info("connected {} and {}", link.own, link.peer);
  }
  // A port cannot be connected until its client is active; it is simply tried again.
  log_jack_messages(log::Level::debug);
  return missing.empty();
}

void JackSupervisor::close(std::unique_ptr<JackClient> client) {
  publish({});
  wiring_.server_lost();
  {
    const std::lock_guard lock(mutex_);
    closing_since_ = Clock::now();
  }
  if (client->state().server_gone && !may_close_after_server_death()) {
    client.release()->fall_silent();
  }
  client.reset();
  // No callback runs now, so this thread may stand in for it.
  driver_.midi().release_all();
  const std::lock_guard lock(mutex_);
  closing_since_.reset();
}

void JackSupervisor::publish(const ServerFacts& facts) {
  const ServerFacts before = this->facts();
  if (facts == before) return;
  if (facts.rate != 0 && before.rate != 0 &&
      (facts.rate != before.rate || facts.period != before.period)) {
    log::info("JACK changed to {} Hz, {} frames", facts.rate, facts.period);
  }
  driver_.set_worker_priority(facts.priority);
  {
    const std::lock_guard lock(mutex_);
    facts_ = facts;
    if (facts.rate == 0) connected_since_.reset();
    if (facts.rate != 0 && before.rate == 0) connected_since_ = Clock::now();
  }
  driver_.attention().signal();
}

}  // namespace racksynth
