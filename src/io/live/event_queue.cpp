#include "io/live/event_queue.hpp"

#include <atomic>
#include <bitset>
#include <chrono>
#include <list>
#include <mutex>
#include <unordered_map>

#include "engine/handover.hpp"
#include "io/live/ring.hpp"

namespace racksynth {
namespace {

/// Events that found the ring full, oldest first.
class Backlog {
 public:
  [[nodiscard]] bool empty() const { return events_.empty(); }
  [[nodiscard]] const Event& front() const { return events_.front(); }
  void pop() { erase(events_.begin()); }

  /// Returns how many events were lost.
  std::size_t add(const Event& event) {
    const auto key = coalescing_key(event);
    // The new value goes to the back rather than into the old one's place, so that it still
    // follows a reset or a patch change that came between the two.
    if (const auto old = key ? newest_.find(*key) : newest_.end(); old != newest_.end()) {
      erase(old->second);
    }
    // Counted apart, so that no flood of notes can keep a wheel from returning to rest.
    const std::size_t of_its_kind = key ? newest_.size() : other_events();
    if (of_its_kind >= EventQueue::backlog_events && !must_arrive(event)) return 1;

    events_.push_back(event);
    if (key) newest_[*key] = std::prev(events_.end());
    return other_events() < release_limit ? 0 : give_up_on_notes(event.frame);
  }

 private:
  using Position = std::list<Event>::iterator;

  static constexpr std::size_t release_limit = 2 * EventQueue::backlog_events;

  /// Those that are not the newest value of a control.
  [[nodiscard]] std::size_t other_events() const { return events_.size() - newest_.size(); }

  static bool is_playing(const Event& event) {
    return std::holds_alternative<event::Midi>(event.body) ||
           std::holds_alternative<event::SysEx>(event.body) ||
           std::holds_alternative<event::PartNote>(event.body) ||
           std::holds_alternative<event::PartControl>(event.body) ||
           std::holds_alternative<event::SourceLost>(event.body) ||
           std::holds_alternative<event::Panic>(event.body);
  }

  Position erase(Position position) {
    if (const auto key = coalescing_key(*position)) newest_.erase(*key);
    return events_.erase(position);
  }

  /// Bounds a backlog of releases: one event for each source lets go of all that they would have.
  std::size_t give_up_on_notes(Stamp now) {
    std::bitset<source::count> sources;
    bool panic = false;
    std::size_t lost = 0;
    for (auto position = events_.begin(); position != events_.end();) {
      if (!is_playing(*position) || coalescing_key(*position)) {
        ++position;
        continue;
      }
      sources.set(position->source % source::count);
      panic = panic || std::holds_alternative<event::Panic>(position->body);
      position = erase(position);
      ++lost;
    }
    for (std::size_t id = 0; id < sources.size(); ++id) {
      if (sources[id]) events_.push_back({now, static_cast<SourceId>(id), event::SourceLost{}});
    }
    if (panic) events_.push_back({now, source::control, event::Panic{}});
    return lost;
  }

  std::list<Event> events_;
  std::unordered_map<std::uint64_t, Position> newest_;  // By coalescing key.
};

}  // namespace

Stamp stamp_of(std::chrono::steady_clock::time_point time) {
  const auto microseconds = std::chrono::floor<std::chrono::microseconds>(time.time_since_epoch());
  return static_cast<Stamp>(microseconds.count());
}

Stamp stamp_now() { return stamp_of(std::chrono::steady_clock::now()); }

struct EventQueue::Parts {
  void move_backlog_to_ring() {
    while (!backlog.empty() && ring.try_push(backlog.front())) backlog.pop();
  }

  Ring<Event, ring_events> ring;
  std::mutex producer_mutex;
  Backlog backlog;
  const Wakeup* backlog_begun = nullptr;
  std::atomic<std::uint64_t> dropped = 0;
};

EventQueue::EventQueue() : parts_(std::make_unique<Parts>()) {}

EventQueue::~EventQueue() {
  for (; front() != nullptr; pop()) discard(*front());
  for (Backlog& backlog = parts_->backlog; !backlog.empty(); backlog.pop()) {
    discard(backlog.front());
  }
}

void EventQueue::push(const Event& event, Stamp arrival) {
  Event stamped = event;
  stamped.frame = arrival;
  const std::lock_guard lock(parts_->producer_mutex);
  parts_->move_backlog_to_ring();
  if (parts_->backlog.empty()) {
    if (parts_->ring.try_push(stamped)) return;
    if (parts_->backlog_begun != nullptr) parts_->backlog_begun->signal();
  }
  parts_->dropped += parts_->backlog.add(stamped);
}

bool EventQueue::flush() {
  const std::lock_guard lock(parts_->producer_mutex);
  parts_->move_backlog_to_ring();
  return !parts_->backlog.empty();
}

void EventQueue::announce_backlog(const Wakeup& wakeup) {
  const std::lock_guard lock(parts_->producer_mutex);
  parts_->backlog_begun = &wakeup;
}

const Event* EventQueue::front() { return parts_->ring.front(); }

void EventQueue::pop() { parts_->ring.pop(); }

std::uint64_t EventQueue::dropped() const { return parts_->dropped; }

}  // namespace racksynth
