// The tempo and the beat that synced modules follow. A running clock comes first, then a rolling
// transport, then whatever was set; when one stops, its last tempo stays. For the audio thread.
#pragma once

#include <cstdint>
#include <optional>

#include "engine/engine.hpp"
#include "engine/midi/pulse_meter.hpp"
#include "engine/play/outbox.hpp"

namespace racksynth {

class Tempo {
 public:
  static constexpr int midi_pulses_per_beat = 24;

  Tempo(double rate, Outbox& outbox) : rate_(rate), outbox_(outbox) {}

  [[nodiscard]] double beats_per_minute() const { return beats_per_minute_; }
  void set(double beats_per_minute);

  /// The first source to send pulses is followed until it pauses. `frame` counts from the start.
  void pulse(SourceId source, std::int64_t frame, int pulses_per_beat);
  /// Start, continue, stop or song position.
  void sequence(SourceId source, const event::Midi& message);
  /// `frame` is the start of the cycle.
  void follow(const std::optional<Transport>& transport, std::int64_t frame);

  /// Fills in the tempo and the beat of the next block, and moves on.
  void next_block(BlockContext& context);

 private:
  [[nodiscard]] bool clocked() const { return frame_ < clock_lapses_; }
  [[nodiscard]] double beats_in(std::int64_t frames) const;
  void adopt(double beats_per_minute);
  void align(std::int64_t pulse_frame);

  double rate_;
  Outbox& outbox_;
  double beats_per_minute_ = 120;
  std::int64_t frame_ = 0;  ///< The start of the next block,
  double beat_ = 0;         ///< and the beat there.

  PulseMeter meter_;
  SourceId clock_source_ = 0;
  std::int64_t clock_lapses_ = -1;
  bool playing_ = false;
  bool located_ = false;  ///< The beat has been put at the song's position since it started.
  std::int64_t song_pulses_ = 0;

  bool transport_rolls_ = false;
  std::optional<double> transport_tempo_;
};

}  // namespace racksynth
