#include "io/live/event_merge.hpp"

#include <algorithm>
#include <tuple>

namespace racksynth {

std::optional<std::uint32_t> CycleTime::frame_of(Stamp arrival) const {
  const std::int32_t age_microseconds = microseconds_after(arrival, start);
  if (age_microseconds <= 0) return std::nullopt;
  // The engine rounds up to a block. Half a block earlier makes that the nearest block.
  const double frame = frames - age_microseconds * 1e-6 * rate - block_frames / 2.0;
  return static_cast<std::uint32_t>(std::max(frame + 1, 0.0));
}

std::span<const Event> EventMerge::gather(const std::optional<CycleTime>& time, bool place_midi) {
  count_ = 0;
  last_frames_ = {};
  for (bool took = true; took;) {
    took = false;
    for (std::size_t queue = 0; queue < queues_.size(); ++queue) took |= take_queued(queue, time);
    took |= take_midi(place_midi);
  }

  // std::stable_sort would allocate; the index does the same job.
  const std::span places(places_.data(), count_);
  std::sort(places.begin(), places.end(), [](const Place& a, const Place& b) {
    return std::tie(a.frame, a.queue, a.index) < std::tie(b.frame, b.queue, b.index);
  });
  for (std::size_t i = 0; i < count_; ++i) {
    sorted_[i] = taken_[places[i].index];
    sorted_[i].frame = places[i].frame;
  }
  return {sorted_.data(), count_};
}

bool EventMerge::take_queued(std::size_t queue, const std::optional<CycleTime>& time) {
  const Event* event = queues_[queue].front();
  if (event == nullptr || count_ == capacity) return false;
  const std::optional<std::uint32_t> frame = time ? time->frame_of(event->frame) : 0U;
  if (!frame) return false;
  keep(*event, *frame, queue);
  queues_[queue].pop();
  return true;
}

bool EventMerge::take_midi(bool timed) {
  const Event* event = midi_.front();
  if (event == nullptr || count_ == capacity) return false;
  keep(*event, timed ? midi_.frame_in_cycle(*event) : 0, queues_.size());
  midi_.pop();
  return true;
}

void EventMerge::keep(const Event& event, std::uint32_t frame, std::size_t queue) {
  // Stamps may run backwards when two threads share a queue. Its order is what counts: a note-off
  // must never overtake its note.
  last_frames_[queue] = std::max(last_frames_[queue], frame);
  taken_[count_] = event;
  places_[count_] = {last_frames_[queue], static_cast<std::uint16_t>(queue),
                     static_cast<std::uint16_t>(count_)};
  ++count_;
}

}  // namespace racksynth
