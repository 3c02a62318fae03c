#include "io/live/event_queue.hpp"

#include <array>
#include <atomic>
#include <random>
#include <thread>

#include "engine/realtime.hpp"
#include "io/live/events.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

/// The keys, pedal and wheel of one device, as a sender or a receiver believes them to be.
struct KeyboardModel {
  void apply(const Event& event) {
    if (std::holds_alternative<event::SourceLost>(event.body)) {
      keys = {};
      pedal = false;
    }
    const auto* midi = std::get_if<event::Midi>(&event.body);
    if (midi == nullptr) return;
    if (midi->status != 0xB0) keys[midi->data1] = midi->status == 0x90;
    if (midi->status == 0xB0 && midi->data1 == 64) pedal = midi->data2 >= 64;
    if (midi->status == 0xB0 && midi->data1 == 1) wheel = midi->data2;
  }

  std::array<bool, 128> keys{};
  bool pedal = false;
  int wheel = 0;
};

}  // namespace

TEST_CASE("events come out in order, with their time of arrival, across ring and backlog") {
  EventQueue queue;
  for (std::uint32_t i = 0; i < 2000; ++i) queue.push(numbered_event(i), 7 * i);
  const std::vector<Event> events = drain_queue(queue);
  REQUIRE(events.size() == 2000);
  for (std::uint32_t i = 0; i < 2000; ++i) {
    REQUIRE(number_of(events[i]) == i);
    REQUIRE(events[i].frame == 7 * i);
  }
  CHECK(queue.dropped() == 0);
}

TEST_CASE("a full queue keeps the newest value of a controller, after what came between") {
  EventQueue queue;
  fill_ring(queue);
  for (int i = 0; i < 100000; ++i) queue.push(queued_midi(0xB0, 1, i % 100));
  queue.push(queued_midi(0xB0, 121, 0));
  queue.push(queued_midi(0xB0, 1, 127));

  const std::vector<Event> events = drain_queue(queue);
  REQUIRE(events.size() == EventQueue::ring_events + 2);
  CHECK(std::get<event::Midi>(events[events.size() - 2].body).data1 == 121);
  CHECK(std::get<event::Midi>(events.back().body).data2 == 127);
  CHECK(queue.dropped() == 0);
}

TEST_CASE("a full queue drops and counts notes, but not a note-off, a pedal-up or a panic") {
  EventQueue queue;
  fill_ring(queue);
  for (std::size_t i = 0; i < EventQueue::backlog_events + 500; ++i) {
    queue.push(queued_midi(0x90, 60, 100));
  }
  queue.push(queued_midi(0x80, 60, 0));
  queue.push(queued_midi(0xB0, 64, 0));
  queue.push(queued_midi(0xE0, 0, 64));
  queue.push({.body = event::Panic{}});

  CHECK(queue.dropped() == 500);
  const std::vector<Event> events = drain_queue(queue);
  const auto last = events.end() - 4;
  CHECK(std::get<event::Midi>(last[0].body).status == 0x80);
  CHECK(std::get<event::Midi>(last[1].body).data1 == 64);
  CHECK(std::get<event::Midi>(last[2].body).status == 0xE0);
  CHECK(std::holds_alternative<event::Panic>(last[3].body));
}

TEST_CASE("endless note-offs take bounded room, and still release an earlier key and panic") {
  EventQueue queue;
  queue.push(queued_midi(0x90, 1, 100));
  fill_ring(queue);
  queue.push(queued_midi(0x80, 1, 0));
  queue.push({.body = event::Panic{}});
  for (int i = 0; i < 50000; ++i) queue.push(queued_midi(0x80, 2, 0));

  const std::vector<Event> events = drain_queue(queue);
  CHECK(events.size() < EventQueue::ring_events + 3 * EventQueue::backlog_events);
  KeyboardModel heard;
  int panics = 0;
  std::size_t numbered = 0;
  for (const Event& event : events) {
    if (event.source == source::first_device) heard.apply(event);
    panics += std::holds_alternative<event::Panic>(event.body) ? 1 : 0;
    numbered += std::holds_alternative<event::KeepPatch>(event.body) ? 1 : 0;
  }
  CHECK_FALSE(heard.keys[1]);
  CHECK(panics == 1);
  CHECK(numbered == EventQueue::ring_events);
}

TEST_CASE("however many note-offs are waiting, a wheel's last move arrives") {
  EventQueue queue;
  fill_ring(queue);
  const int releases = GENERATE(range(1000, 9000, 1000));
  for (int i = 0; i < releases; ++i) queue.push(queued_midi(0x80, 2, 0));
  queue.push(queued_midi(0xB0, 1, 99));
  KeyboardModel heard;
  for (const Event& event : drain_queue(queue)) heard.apply(event);
  CHECK(heard.wheel == 99);
}

TEST_CASE("a producer that outruns the audio thread leaves no key down and no value stale") {
  EventQueue queue;
  std::atomic<bool> may_read = false;
  std::atomic<bool> finished = false;
  KeyboardModel heard;
  std::uint32_t next_number = 0;
  bool in_order = true;

  std::thread consumer([&] {
    while (!finished) {
      std::this_thread::yield();
      const RealtimeScope realtime;
      for (int i = 0; may_read && i < 64 && queue.front() != nullptr; ++i, queue.pop()) {
        const Event& event = *queue.front();
        heard.apply(event);
        if (std::holds_alternative<event::Panic>(event.body)) finished = true;
        if (!std::holds_alternative<event::KeepPatch>(event.body)) continue;
        in_order = in_order && number_of(event) == next_number++;
      }
    }
  });

  std::mt19937 random(5);
  KeyboardModel sent;
  std::uint32_t numbers = 0;
  const auto send = [&](const Event& event) {
    sent.apply(event);
    queue.push(event);
  };
  for (int i = 0; i < 200000; ++i) {
    may_read = i % 50000 >= 20000;  // Stalls long enough to overflow everything.
    const auto value = static_cast<int>(random() % 128);
    const std::array choices{queued_midi(0x90, value, 100), queued_midi(0x80, value, 0),
                             queued_midi(0xB0, 64, value), queued_midi(0xB0, 1, value)};
    send(i % 500 == 0 ? numbered_event(numbers++) : choices.at(random() % choices.size()));
  }
  for (int key = 0; key < 128; ++key) send(queued_midi(0x80, key, 0));
  send(queued_midi(0xB0, 64, 0));
  send({.body = event::Panic{}});
  while (!finished) {
    queue.flush();
    std::this_thread::yield();
  }
  consumer.join();

  CHECK(queue.dropped() > 0);
  CHECK(heard.keys == sent.keys);
  CHECK_FALSE(heard.pedal);
  CHECK(in_order);
  CHECK(next_number == numbers);
  CHECK(heard.wheel == sent.wheel);
}

TEST_CASE("a backlog is announced when it begins, and flushing says when it has ended") {
  const Wakeup wakeup;
  EventQueue queue;
  queue.announce_backlog(wakeup);
  const auto announced = [&] { return wakeup.wait_for(std::chrono::milliseconds(0)); };
  for (std::uint32_t i = 0; i < EventQueue::ring_events; ++i) queue.push(numbered_event(i));
  CHECK_FALSE(announced());
  queue.push(numbered_event(EventQueue::ring_events));
  CHECK(announced());
  CHECK(queue.flush());
  queue.pop();
  CHECK_FALSE(queue.flush());
}

}  // namespace racksynth::test
