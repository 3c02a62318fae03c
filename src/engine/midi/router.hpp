// Takes each event to whatever it concerns, and keeps what is known about each source. For the
// audio thread.
#pragma once

#include <array>
#include <cstdint>

#include "engine/midi/mapper.hpp"
#include "engine/midi/sysex.hpp"
#include "engine/play/rack.hpp"

namespace racksynth {

class Router {
 public:
  /// MIDI allows 300 ms between the messages of a source that sends active sensing.
  static constexpr double sensing_timeout_seconds = 0.35;

  Router(double rate, Rack& rack, Outbox& outbox);

  /// `frame` counts from the engine's start.
  void handle(const Event& event, std::int64_t frame);
  /// Call it before each block, with the block's first frame.
  void prepare_block(std::int64_t frame);

 private:
  struct Source {
    std::array<ControlDecoder, midi_channels> channels;
    SysExAssembler sysex;
    bool sensing = false;
    std::int64_t last_frame = 0;
  };

  void on(SourceId source, const event::Midi& raw);
  void on(SourceId source, const event::SysEx& piece);
  void on(SourceId source, const event::PartNote& note);
  void on(SourceId source, const event::PartBend& bend);
  void on(SourceId source, const event::PartControl& control);
  void on(SourceId source, const event::SetValue& set);
  void on(SourceId source, const event::SourceLost& lost);
  void on(SourceId source, const event::SourceRouting& routing);
  void on(SourceId source, const event::Panic& panic);
  void on(SourceId source, const event::Learn& learn);
  void on(SourceId source, const event::AwaitPatch& await);
  void on(SourceId source, const event::KeepPatch& keep);
  void on(SourceId source, const event::Install& install);

  void channel_message(SourceId source, const event::Midi& message);
  void control_change(SourceId source, int channel, int number, int value);
  void system_message(SourceId source, const event::Midi& message);
  /// Calls `act(part, slot)` for each part that hears the channel.
  template <class Act>
  void each_listener(SourceId source, int channel, Act act);

  Rack& rack_;
  Outbox& outbox_;
  Mapper mapper_;
  std::int64_t sensing_timeout_frames_;
  std::int64_t next_sensing_check_ = 0;
  std::int64_t frame_ = 0;
  std::array<ControlDecoder, max_parts> part_decoders_;
  std::array<Source, source::count> sources_;
};

}  // namespace racksynth
