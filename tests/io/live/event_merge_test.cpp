#include "io/live/event_merge.hpp"

#include <memory>

#include "io/live/events.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

/// At a megahertz, a frame is a microsecond.
struct MergeBench {
  std::vector<Event> cycle(std::optional<Stamp> start, int frames = 1000) {
    std::span<const Event> events;
    {
      const RealtimeScope realtime;
      events = merge->take(start ? std::optional(CycleTime{*start, frames, 1e6}) : std::nullopt);
    }
    return {events.begin(), events.end()};
  }

  void receive(std::uint32_t frame, const std::vector<std::uint8_t>& bytes) {
    const RealtimeScope realtime;
    midi.add(frame, bytes);
  }

  EventQueues queues;
  MidiInbox midi;
  std::unique_ptr<EventMerge> merge = std::make_unique<EventMerge>(queues, midi);
};

}  // namespace

TEST_CASE("an event is played one period after it arrived, at the nearest block") {
  const Stamp start = GENERATE(Stamp{1000000}, Stamp{500});  // The second straddles the wrap.
  const CycleTime time{start, 128, 48000};
  for (Stamp age = 1; age <= 2666; ++age) {
    const std::uint32_t frame = time.frame_of(start - age).value();
    const std::uint32_t block_start = (frame + block_frames - 1) / block_frames * block_frames;
    REQUIRE_THAT(block_start + age * 0.048, WithinAbs(128, block_frames / 2.0 + 1));
  }
  CHECK(time.frame_of(start - 1000000) == 0U);
  CHECK_FALSE(time.frame_of(start + 1));
}

TEST_CASE("the queues and JACK MIDI are merged by time, and later events wait") {
  MergeBench bench;
  bench.queues[2].push(numbered_event(1), 9200);
  bench.queues[1].push(numbered_event(2), 9400);
  bench.queues[2].push(numbered_event(3), 9900);
  bench.queues[2].push(numbered_event(4), 10100);
  bench.midi.begin_cycle(1000);
  bench.receive(600, {0x90, 60, 100});

  const std::vector<Event> events = bench.cycle(10000);
  REQUIRE(events.size() == 4);
  CHECK(number_of(events[0]) == 1);
  CHECK(number_of(events[1]) == 2);
  CHECK(events[2].source == source::jack_midi);
  CHECK(events[2].frame == 600);
  CHECK(number_of(events[3]) == 3);
  CHECK(number_of(bench.cycle(11000).at(0)) == 4);
}

TEST_CASE("the control thread's event goes first at one frame, and a queue keeps its order") {
  MergeBench bench;
  bench.queues[2].push(numbered_event(2), 9500);
  bench.queues[2].push(numbered_event(3), 9100);
  bench.queues[0].push(numbered_event(1), 9500);
  const std::vector<Event> events = bench.cycle(10000);
  REQUIRE(events.size() == 3);
  for (std::uint32_t i = 0; i < 3; ++i) CHECK(number_of(events[i]) == i + 1);
}

TEST_CASE("a cycle takes a bounded number of events, and floods do not hold up a keyboard") {
  MergeBench bench;
  for (std::uint32_t i = 0; i < 1000; ++i) {
    bench.queues[0].push(numbered_event(i), 0);
    bench.queues[2].push(numbered_event(i), 0);
  }
  bench.queues[1].push(queued_midi(0x90, 60, 100), 9900);
  const std::vector<Event> events = bench.cycle(10000);
  CHECK(events.size() == Engine::max_events_per_cycle);
  CHECK(events.back().source == source::first_device);
  CHECK(bench.cycle(std::nullopt).size() == 2001 - Engine::max_events_per_cycle);
}

TEST_CASE("JACK MIDI that is cut short or has a bad data byte is ignored") {
  MergeBench bench;
  bench.midi.begin_cycle(1000);
  bench.receive(0, {});
  bench.receive(0, {0x90, 60});
  bench.receive(0, {0x90, 200, 100});
  bench.receive(1, {0xC0, 5});
  bench.receive(2, {0xF8});
  bench.receive(3, {0xF0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0xF7});
  const std::vector<Event> events = bench.cycle(0);
  REQUIRE(events.size() == 4);
  CHECK(std::get<event::Midi>(events[0].body).data1 == 5);
  CHECK(std::get<event::Midi>(events[1].body).status == 0xF8);
  CHECK(std::get<event::SysEx>(events[3].body).size == 2);
}

TEST_CASE("JACK MIDI past a cycle's share is played next, and a lost note-off releases all") {
  MergeBench bench;
  bench.midi.begin_cycle(1000);
  for (std::size_t i = 0; i < MidiInbox::capacity; ++i) bench.receive(900, {0x90, 60, 100});
  bench.receive(900, {0x80, 60, 0});
  CHECK(bench.midi.dropped() == 1);

  std::vector<Event> all = bench.cycle(0);
  for (int cycle = 0; cycle < 5; ++cycle) {
    bench.midi.begin_cycle(1000);
    for (const Event& event : bench.cycle(0)) all.push_back(event);
  }
  REQUIRE(all.size() == MidiInbox::capacity + 1);
  CHECK(all[Engine::max_events_per_cycle].frame == 0);
  CHECK(std::holds_alternative<event::SourceLost>(all.back().body));
}

}  // namespace racksynth::test
