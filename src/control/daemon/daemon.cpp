#include "control/daemon/daemon.hpp"

#include <malloc.h>
#include <poll.h>

#include <algorithm>
#include <csignal>
#include <utility>

#include "control/daemon/file_follower.hpp"
#include "control/daemon/live_link.hpp"
#include "control/daemon/rig_settings.hpp"
#include "control/daemon/servers.hpp"
#include "control/daemon/signals.hpp"
#include "control/daemon/state_keeper.hpp"
#include "io/live/memory.hpp"
#include "io/live/service_notifier.hpp"
#include "io/log.hpp"

namespace racksynth {
namespace {

using std::chrono::steady_clock;

constexpr std::chrono::milliseconds tick_interval{250};
constexpr int ticks_per_second = 4;
constexpr int first_rate = 48000;  // Until a server says otherwise.
/// So that one part's large sample does not hold up another's program change.
constexpr int loader_threads = 2;
constexpr const char* rig_fault_address = "/reload";

class Daemon {
 public:
  Daemon(const RunOptions& options, const ServerStarter& start_server);
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon();

  int run(const Signals& signals);

 private:
  void use_rig(const RigChoice& choice);
  /// Without `all_files`, only what the rig's changes concern is read again.
  void reload(bool all_files);
  void finish_requests();
  void attend_to_engine();
  void attend_to_requests();
  void follow_rate();
  void tick();
  void report_health();

  void take(const notice::ProgramChange& change) { parts_.change_program(change); }
  void take(const notice::Learned& learned) { maps_.learn(learned); }
  void take(const notice::ValueChanged& change);
  static void take(const notice::BlewUp& blow_up);
  static void take(const notice::SourceTimedOut& time_out);

  const RunOptions& options_;
  std::filesystem::path state_dir_;
  StateStore store_;
  RigChoice first_rig_;
  UdpSocket socket_;  // Bound first: if the port is taken, nothing else should have started.
  LiveAudio audio_;
  LiveLink link_{audio_};
  Sequencer sequencer_;
  Mailbox mailbox_;
  Hub hub_{link_, [this] { mailbox_.wake(); }};
  std::optional<Worker> loader_{std::in_place, "loader", loader_threads};
  std::optional<Worker> disk_{std::in_place, "disk", 1};
  ControlContext context_{hub_, mailbox_, *loader_, *disk_, store_};
  MidiMaps maps_{context_};
  RigParts parts_{context_, [this] { patches_changed_ = true; }};
  FileFollower files_{context_, parts_, maps_, rig_file_of(options_)};
  StateKeeper keeper_{context_, parts_};
  ServiceNotifier notifier_;
  std::optional<Servers> servers_;

  JackSettings jack_settings_;
  bool patches_changed_ = false;
  bool memory_freed_ = false;
  std::uint64_t ticks_ = 0;
  std::uint64_t shed_reported_ = 0;
  std::uint64_t dropped_reported_ = 0;
};

Daemon::Daemon(const RunOptions& options, const ServerStarter& start_server)
    : options_(options),
      state_dir_(std::filesystem::absolute(options.state_dir.value_or(default_state_dir()))),
      store_(state_dir_, rig_file_of(options)),
      first_rig_(choose_rig(options, store_.last_good_rig())),
      socket_(bind_osc_port(osc_endpoint(first_rig_.rig.network))),
      // JACK's MIDI devices are left for later, when it is known whether there is a sequencer.
      audio_(make_engine(first_rig_.rig, first_rate), jack_settings(first_rig_.rig, true)),
      sequencer_(audio_.queue(Producer::sequencer), midi_settings(first_rig_.rig)),
      jack_settings_(jack_settings(first_rig_.rig, true)) {
  context_.rate = first_rate;
  use_rig(first_rig_);
  parts_.start(store_.load(), options.patch);
  maps_.load();
  link_.set_ready_rate(first_rate);
  follow_rate();
  keeper_.rig_loaded(first_rig_);
  files_.list_library();
  files_.watch();
  try {
    servers_.emplace(std::move(socket_), context_.rig().network, hub_, start_server);
  } catch (...) {
    disk_.reset();  // Its jobs use members that would go before it.
    loader_.reset();
    throw;
  }
}

Daemon::~Daemon() {
  notifier_.stopping();
  servers_.reset();
  finish_requests();
  maps_.save_unsaved();
  keeper_.write();
  disk_.reset();
  loader_.reset();
}

/// A patch change or a save that was asked for just before the end still counts at the next start.
void Daemon::finish_requests() {
  attend_to_requests();
  do {
    loader_->finish();
    disk_->finish();
  } while (mailbox_.run_all() > 0);
}

void Daemon::use_rig(const RigChoice& choice) {
  files_.blame(choice.faulty_file);
  context_.current =
      std::make_shared<RigInUse>(RigInUse{choice.rig, Library(state_dir_, choice.rig.library)});
  const Hub::Locked hub = hub_.lock();
  hub->clear_fault(rig_fault_address);
  if (!choice.fault.empty()) hub->report_fault(rig_fault_address, choice.fault);
}

void Daemon::reload(bool all_files) {
  files_.forget_rig_changes();
  patches_changed_ = true;
  RigChoice choice;
  try {
    choice = read_rig_choice(options_);
  } catch (const InputError& error) {
    log::error("{}; the rig stays as it was", error.what());
    hub_.lock()->report_fault(rig_fault_address, error.what());
    files_.blame(error.where().file);
    if (!all_files) return;
    parts_.reload();
    maps_.load();
    return files_.list_library();
  }
  log::info("reloading");
  if (needs_restart(first_rig_.rig, choice.rig)) {
    log::warning("the JACK server, threads and shedding change only at a restart");
  }
  // Nothing has been written while the state was frozen, so this thread may read it.
  const bool resumes = keeper_.frozen();
  const SavedState before = resumes ? store_.load() : parts_.saved_state();
  const std::shared_ptr<const RigInUse> old = context_.current;
  use_rig(choice);
  if (resumes) {
    parts_.start(before, options_.patch);
  } else {
    parts_.follow_rig(old->rig, before, all_files);
  }
  sequencer_.configure(midi_settings(choice.rig));
  maps_.load();
  keeper_.rig_loaded(choice);
  files_.list_library();
  servers_->follow(choice.rig.network);
}

void Daemon::follow_rate() {
  const int rate = audio_.status().rate;
  if (rate == 0 || rate == context_.rate) return;
  log::info("building the patches for {} Hz", rate);
  context_.rate = rate;
  audio_.replace_engine(make_engine(first_rig_.rig, rate));
  parts_.fill_new_engine();
  sequencer_.configure(midi_settings(context_.rig()));
  maps_.bind();
  {
    const Hub::Locked hub = hub_.lock();
    hub->set_learning(hub->learning);
  }
  link_.set_ready_rate(rate);
  memory_freed_ = true;
}

void Daemon::take(const notice::ValueChanged& change) {
  const Hub::Locked hub = hub_.lock();
  if (change.target.kind == Target::Kind::tempo) return hub->tree.follow_tempo(change.value);
  if (OscMethod* method = hub->tree.find(change.target)) {
    hub->tree.set(*method, change.value);
    hub->check_for_rebuild(*method);
  }
}

void Daemon::take(const notice::BlewUp& blow_up) {
  log::warning("{}: the signal became infinite or NaN, and was reset", part_address(blow_up.part));
}

void Daemon::take(const notice::SourceTimedOut& /*time_out*/) {
  log::warning("a MIDI device stopped sending active sensing: its notes are released");
}

void Daemon::attend_to_engine() {
  audio_.acknowledge();
  const std::shared_ptr<Engine> engine = audio_.engine();
  while (const std::optional<Notice> notice = engine->next_notice()) {
    std::visit([this](const auto& each) { this->take(each); }, *notice);
  }
  if (engine->free_retired() > 0) memory_freed_ = true;
  follow_rate();
}

void Daemon::attend_to_requests() {
  const std::vector<ControlRequest> requests = hub_.lock()->take_requests();
  for (const ControlRequest& request : requests) {
    if (request.kind == ControlRequest::Kind::reload) {
      if (servers_) reload(true);
    } else if (request.kind == ControlRequest::Kind::unlearn) {
      maps_.unlearn(request.text);
    } else {
      parts_.handle(request);
    }
  }
}

void Daemon::report_health() {
  const Status status = hub_.lock()->readings();
  if (const std::uint64_t shed = status.shed - std::exchange(shed_reported_, status.shed)) {
    log::warning("overload: shed {} voices to stay on time", shed);
  }
  if (const std::uint64_t lost =
          status.dropped - std::exchange(dropped_reported_, status.dropped)) {
    log::warning("dropped {} events that came too fast", lost);
  }
  const std::string doing =
      status.jack_connected ? fmt::format("Playing at {} Hz, {} frames", status.rate, status.period)
                            : "Waiting for JACK";
  notifier_.status(status.error.empty() ? doing : doing + "; " + status.error);
}

void Daemon::tick() {
  notifier_.keep_alive(audio_.healthy());
  parts_.tick();
  if (keeper_.tick()) maps_.save_unsaved();
  const JackSettings wanted = jack_settings(context_.rig(), sequencer_.available());
  if (std::exchange(jack_settings_, wanted) != wanted) audio_.configure(wanted);
  std::vector<std::string> devices = sequencer_.devices();
  {
    const Hub::Locked hub = hub_.lock();
    hub->midi_devices = std::move(devices);
    hub->publish_readings();
  }
  if (ticks_++ % ticks_per_second != 0) return;
  report_health();
  if (std::exchange(memory_freed_, false)) malloc_trim(0);
}

int Daemon::run(const Signals& signals) {
  notifier_.ready();
  std::array<pollfd, 4> waiting{{{signals.descriptor(), POLLIN, 0},
                                 {audio_.wake_descriptor(), POLLIN, 0},
                                 {mailbox_.descriptor(), POLLIN, 0},
                                 {files_.descriptor(), POLLIN, 0}}};
  steady_clock::time_point next_tick = steady_clock::now();
  while (!audio_.failed()) {
    if (std::exchange(patches_changed_, false)) {
      maps_.bind();
      files_.watch();
      memory_freed_ = true;
    }
    const steady_clock::time_point due = std::min(next_tick, files_.due().value_or(next_tick));
    const auto wait = std::chrono::ceil<std::chrono::milliseconds>(due - steady_clock::now());
    poll(waiting.data(), waiting.size(), std::max(static_cast<int>(wait.count()), 0));

    if (const std::optional<int> signal = waiting[0].revents != 0 ? signals.take() : std::nullopt) {
      if (*signal != SIGHUP) {
        log::info("stopping");
        return 0;
      }
      notifier_.reloading();
      reload(true);
      notifier_.ready();
    }
    if (waiting[1].revents != 0) attend_to_engine();
    if (waiting[2].revents != 0) {
      mailbox_.run_all();
      attend_to_requests();
    }
    if (waiting[3].revents != 0) files_.collect();

    const steady_clock::time_point now = steady_clock::now();
    if (files_.due() && *files_.due() <= now && files_.act()) reload(false);
    if (next_tick <= now) {
      next_tick = now + tick_interval;
      tick();
    }
  }
  log::error("the JACK library hangs: exiting, to be started again");
  return 1;
}

}  // namespace

int run_daemon(const RunOptions& options, const ServerStarter& start_server) {
  if (options.verbose) log::set_threshold(log::Level::debug);
  const Signals signals;
  lock_memory();
  return Daemon(options, start_server).run(signals);
}

}  // namespace racksynth
