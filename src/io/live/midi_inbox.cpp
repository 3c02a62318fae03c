#include "io/live/midi_inbox.hpp"

#include <algorithm>

#include "engine/midi/numbers.hpp"

namespace racksynth {

void MidiInbox::begin_cycle(int frames) {
  cycle_start_ += cycle_frames_;
  cycle_frames_ = static_cast<std::uint32_t>(frames);
  if (release_owed_) {
    release_owed_ = !ring_.try_push({cycle_start_, source::jack_midi, event::SourceLost{}});
  }
}

void MidiInbox::add(std::uint32_t frame, std::span<const std::uint8_t> bytes) {
  if (bytes.empty()) return;
  const std::uint8_t first = bytes[0];
  if (first == status::sysex || first == status::end_of_sysex || first < status::note_off) {
    split_sysex(bytes, [&](const event::SysEx& piece) { push(frame, piece); });
    return;
  }
  const auto data_bytes = static_cast<std::size_t>(status::data_bytes(first));
  if (bytes.size() <= data_bytes) return;
  const event::Midi message{first, data_bytes > 0 ? bytes[1] : std::uint8_t{0},
                            data_bytes > 1 ? bytes[2] : std::uint8_t{0}};
  if (message.data1 < status::note_off && message.data2 < status::note_off) push(frame, message);
}

void MidiInbox::release_all() { push(cycle_frames_, event::SourceLost{}); }

std::uint32_t MidiInbox::frame_in_cycle(const Event& event) const {
  const auto ahead = static_cast<std::int32_t>(event.frame - cycle_start_);
  return static_cast<std::uint32_t>(std::max(ahead, 0));
}

void MidiInbox::push(std::uint32_t frame, const Event::Body& body) {
  const Event event{cycle_start_ + std::min(frame, cycle_frames_), source::jack_midi, body};
  if (ring_.try_push(event)) return;
  dropped_.fetch_add(1, std::memory_order_relaxed);
  // This thread cannot keep a backlog, so one lost release is made good by releasing everything.
  release_owed_ = release_owed_ || must_arrive(event);
}

}  // namespace racksynth
