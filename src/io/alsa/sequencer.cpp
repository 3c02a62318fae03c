#include "io/alsa/sequencer.hpp"

#include <poll.h>
#include <pthread.h>

#include <array>
#include <atomic>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>

#include "io/alsa/sequencer_input.hpp"
#include "io/live/device_name.hpp"
#include "io/live/wakeup.hpp"
#include "io/log.hpp"

namespace racksynth {

class Sequencer::Reader {
 public:
  Reader(EventQueue& queue, const MidiSettings& settings) : queue_(queue) {
    configure(settings);
    if (const auto reason = open()) {
      log::warning("no ALSA sequencer ({}); MIDI comes only through JACK", *reason);
    }
    thread_ = std::thread([this] { run(); });
  }
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  ~Reader() {
    stopping_ = true;
    stop_.signal();
    thread_.join();
  }

  bool available() const {
    const std::lock_guard lock(mutex_);
    return input_.has_value();
  }

  std::vector<std::string> devices() const {
    const std::lock_guard lock(mutex_);
    return input_ ? input_->device_names() : std::vector<std::string>{};
  }

  void configure(const MidiSettings& settings) {
    const std::lock_guard lock(mutex_);
    settings_ = settings;
    queue_.push(
        {.source = source::jack_midi,
         .body = event::SourceRouting{parts_hearing(settings.part_devices, jack_midi_device)}});
    if (input_) input_->configure(settings);
  }

 private:
  /// At boot the kernel's module may be loaded after the daemon has started.
  static constexpr int reopen_milliseconds = 3000;

  /// Events are stamped here, so this thread must not wait behind ordinary work. The lowest
  /// real-time priority is enough, and is below any audio thread. A refusal only costs accuracy.
  static void raise_priority() {
    const sched_param lowest{.sched_priority = 1};
    pthread_setschedparam(pthread_self(), SCHED_FIFO, &lowest);
  }

  /// Returns why it failed.
  std::optional<std::string> open() {
    const std::lock_guard lock(mutex_);
    try {
      descriptor_ = input_.emplace(queue_, settings_).descriptor();
      return std::nullopt;
    } catch (const std::system_error& error) {
      return error.code().message();
    }
  }

  bool read_some() {
    const std::lock_guard lock(mutex_);
    if (!input_) return false;
    try {
      return input_->read_some();
    } catch (const std::system_error& error) {
      log::error("the ALSA sequencer failed ({}); opening it again", error.code().message());
      input_->release_all();
      input_.reset();
      descriptor_ = -1;
      return false;
    }
  }

  void run() {
    pthread_setname_np(pthread_self(), "rs-sequencer");
    raise_priority();
    while (!stopping_) {
      if (read_some()) {
        // A flood must not starve the threads that share this core, or this lock.
        std::this_thread::sleep_for(std::chrono::microseconds(200));
        continue;
      }
      std::array<pollfd, 2> requests{{{stop_.descriptor(), POLLIN}, {descriptor_, POLLIN}}};
      const int timeout = descriptor_ < 0 ? reopen_milliseconds : -1;
      if (poll(requests.data(), requests.size(), timeout) == 0) open();
    }
  }

  EventQueue& queue_;
  mutable std::mutex mutex_;
  MidiSettings settings_;
  std::optional<SequencerInput> input_;
  int descriptor_ = -1;
  std::atomic<bool> stopping_ = false;
  Wakeup stop_;
  std::thread thread_;
};

Sequencer::Sequencer(EventQueue& queue, const MidiSettings& settings)
    : reader_(std::make_unique<Reader>(queue, settings)) {}

Sequencer::~Sequencer() = default;

bool Sequencer::available() const { return reader_->available(); }

std::vector<std::string> Sequencer::devices() const { return reader_->devices(); }

void Sequencer::configure(const MidiSettings& settings) { reader_->configure(settings); }

}  // namespace racksynth
