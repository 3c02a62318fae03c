#include "engine/midi/tempo.hpp"

#include <algorithm>
#include <cmath>

#include "engine/midi/numbers.hpp"

namespace racksynth {

void Tempo::set(double beats_per_minute) {
  if (clocked() || transport_rolls_) {
    adopt(beats_per_minute_);  // Tells whoever asked that the tempo has not moved.
  } else {
    beats_per_minute_ = beats_per_minute;
  }
}

void Tempo::adopt(double beats_per_minute) {
  beats_per_minute_ = std::clamp<double>(beats_per_minute, min_tempo, max_tempo);
  outbox_.post(notice::ValueChanged{target_of(Target::Kind::tempo, master_part),
                                    static_cast<float>(beats_per_minute_)});
}

void Tempo::pulse(SourceId source, std::int64_t frame, int pulses_per_beat) {
  if (frame >= clock_lapses_) {
    meter_.restart();
    clock_source_ = source;
  }
  if (source != clock_source_) return;

  const double frames_at_one_bpm = 60 * rate_ / pulses_per_beat;
  double patience = frames_at_one_bpm / min_tempo;
  const auto needed = static_cast<std::size_t>(std::max(2, pulses_per_beat / 3));
  if (const auto period = meter_.pulse(frame, needed); period && period->length > 0) {
    // A synced delay bends its pitch at every change, so the tempo moves only on good evidence.
    const double difference = std::abs(period->length - frames_at_one_bpm / beats_per_minute_);
    if (difference > std::max(0.0003 * period->length, 4 * period->error)) {
      adopt(frames_at_one_bpm / period->length);
    }
    patience = std::max(2.5 * period->length, 0.25 * rate_);
  }
  clock_lapses_ = frame + static_cast<std::int64_t>(patience);
  if (playing_ && source != source::cv) align(frame);
}

void Tempo::align(std::int64_t pulse_frame) {
  const double song_beat = static_cast<double>(song_pulses_++) / midi_pulses_per_beat;
  const double error = song_beat + beats_in(frame_ - pulse_frame) - beat_;
  beat_ += located_ && std::abs(error) < 0.25 ? 0.05 * error : error;
  located_ = true;
}

void Tempo::sequence(SourceId source, const event::Midi& message) {
  if (clocked() && source != clock_source_) return;
  constexpr std::int64_t pulses_per_sixteenth = midi_pulses_per_beat / 4;
  if (message.status == status::song_position) {
    song_pulses_ = pulses_per_sixteenth * (message.data2 << 7 | message.data1);
  } else {
    if (message.status == status::start) song_pulses_ = 0;
    playing_ = message.status != status::stop;
  }
  located_ = false;
}

void Tempo::follow(const std::optional<Transport>& transport, std::int64_t frame) {
  transport_rolls_ = false;
  if (!transport || clocked() || !(transport->beats_per_minute > 0)) {
    transport_tempo_.reset();
    return;
  }
  if (transport_tempo_ != transport->beats_per_minute) adopt(transport->beats_per_minute);
  transport_tempo_ = transport->beats_per_minute;
  if (!transport->beat || !std::isfinite(*transport->beat)) return;

  transport_rolls_ = true;
  const double wanted = std::clamp<double>(transport->beats_per_minute, min_tempo, max_tempo);
  if (beats_per_minute_ != wanted) adopt(wanted);
  // A transport counts in whole ticks, so small differences are only its rounding.
  const double error = *transport->beat + beats_in(frame_ - frame) - beat_;
  beat_ += std::abs(error) < 0.02 ? 0.05 * error : error;
}

void Tempo::next_block(BlockContext& context) {
  context.beats_per_minute = beats_per_minute_;
  context.beat = beat_;
  beat_ += beats_in(block_frames);
  frame_ += block_frames;
}

double Tempo::beats_in(std::int64_t frames) const {
  return static_cast<double>(frames) * beats_per_minute_ / (60 * rate_);
}

}  // namespace racksynth
