// The first and last things that happen to a group of voices in each block.
#include "engine/dsp/math.hpp"
#include "engine/dsp/pack.hpp"
#include "engine/kernels/lane_plumbing.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

constexpr float middle_c_hz = 261.6255653F;
constexpr float silent_level = 1e-5F;  // -100 dBFS
constexpr float blown_up_level = 1e6F;
constexpr float level_decay_per_second = 40;
/// How long a released voice must be silent before it ends. While an envelope still runs, the
/// silence may be only the trough of a tremolo.
constexpr float patience_seconds = 0.02F;
constexpr float enveloped_patience_seconds = 1;

/// A fresh voice starts at its value rather than sliding to it.
LANE_INLINE void advance_source(Span<Lanes>& source, Lanes value, Mask fresh) {
  source.from = select(fresh, value, source.to);
  source.to = value;
}

/// Arrives exactly, so that modules can tell that the value is steady.
LANE_INLINE Lanes approach(Lanes value, Lanes target, float smoothing) {
  return select(abs(target - value) < 1e-4F, target, mix(value, target, smoothing));
}

LANE_INLINE Lanes mean_magnitude(const Signal& signal) {
  if (!signal.audio()) return 0.5F * (abs(signal.from) + abs(signal.to));
  std::array<Lanes, 4> sums{0.0F, 0.0F, 0.0F, 0.0F};
  for (int i = 0; i < block_frames; i += 4) {
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k) sums[k] += abs(signal.frames[i + k]);
  }
  return ((sums[0] + sums[1]) + (sums[2] + sums[3])) * (1.0F / block_frames);
}

/// Updates the voices' clocks from this block's `level`, and returns those that are over.
LANE_INLINE Mask age_voices(VoiceLanes& voice, Lanes level, const VoiceControls& controls) {
  const Mask released = voice.gate.to == 0.0F;
  const float elapsed = controls.block_seconds;
  voice.level = max(level, voice.level * (1 - level_decay_per_second * elapsed));
  voice.quiet_seconds = where(released & (level < silent_level), voice.quiet_seconds + elapsed);
  voice.tail_seconds = where(released & ~voice.enveloped, voice.tail_seconds + elapsed);
  voice.fade_per_block = max(voice.fade_per_block, where(voice.tail_seconds > controls.tail_seconds,
                                                         controls.tail_fade_per_block));
  voice.fade = max(voice.fade - voice.fade_per_block, 0.0F);
  const Lanes patience =
      voice.echo_seconds +
      select(voice.enveloped, Lanes(enveloped_patience_seconds), Lanes(patience_seconds));
  return (voice.fade == 0.0F) | (voice.quiet_seconds > patience);
}

struct PackMix {
  Mask heard;
  Signal fade;
};

LANE_INLINE void mix_pack(const Signal& signal, const PackMix& how, bool first, Block& sum) {
  const Mask heard = how.heard;
  const auto add = [&](auto voice) {
    if (first) {
      write_frames(sum.data(), [&](int i) { return where(heard, voice(i)); });
    } else {
      write_frames(sum.data(), [&](int i) { return sum[i] + where(heard, voice(i)); });
    }
  };
  if (signal.audio() && how.fade.always(1)) {
    add([frames = signal.frames](int i) { return frames[i]; });
  } else {
    add([&, fade = Ramp(how.fade.from, how.fade.to)](int i) { return signal[i] * fade[i]; });
  }
}

}  // namespace

void LanePlumbing::begin_voices(const Group& group, const VoiceControls& controls) const {
  const Step no_step;
  for (int index = 0; index < group.pack_count; ++index) {
    const Pack pack(group, no_step, index);
    VoiceLanes& voice = pack.voice();
    const Lanes way = voice.key_target - voice.key;
    voice.key = select(abs(way) <= voice.glide_per_block, voice.key_target,
                       voice.key + times_sign(voice.glide_per_block, way));
    voice.bend = approach(voice.bend, voice.bend_target, controls.smoothing);
    const Lanes octaves = (voice.key - 60.0F + voice.bend + controls.bend_semitones) * (1.0F / 12);
    advance_source(voice.pitch, octaves, voice.fresh);
    const bool held_still = !pack.any_fresh() && all(voice.pitch.from == octaves);
    advance_source(voice.frequency_hz,
                   held_still ? voice.frequency_hz.to : middle_c_hz * exp2(octaves), voice.fresh);

    const auto follow = [&](Span<Lanes>& source, Lanes target) {
      const Lanes value = approach(source.to, target, controls.smoothing);
      advance_source(source, select(voice.fresh, target, value), voice.fresh);
    };
    follow(voice.velocity, voice.velocity_target);
    follow(voice.pressure, voice.pressure_target);
    follow(voice.timbre, voice.timbre_target);
    // A note that starts and ends within one block still opens the gate for that block.
    voice.gate = {voice.gate.to, where(voice.held | voice.triggered, 1.0F)};
    voice.enveloped = Mask{};
    voice.echo_seconds = 0.0F;
  }
}

VoiceEndings LanePlumbing::end_voices(const Group& group, const VoiceControls& controls,
                                      std::span<const SignalRef> buses, MonoBlock* sums) const {
  const Step no_step;
  VoiceEndings endings;
  std::array<PackMix, packs_per_group> mixes;
  for (int index = 0; index < group.pack_count; ++index) {
    const Pack pack(group, no_step, index);
    VoiceLanes& voice = pack.voice();
    Lanes level = 0.0F;
    for (const SignalRef bus : buses) level += mean_magnitude(pack.read(bus));
    const Mask live = pack.live();
    const Mask broken = live & (voice.fault | ~(level < blown_up_level));
    const Lanes fade_from = voice.fade;
    const Mask over = live & age_voices(voice, level, controls);
    mixes[index] = {live & ~broken,
                    {select(live, fade_from, 1.0F), select(live, voice.fade, 1.0F)}};
    const auto shift = static_cast<unsigned>(index * lane_count);
    endings.ended |= lane_bits(over | broken) << shift;
    endings.broken |= lane_bits(broken) << shift;
    voice.fresh = voice.triggered = Mask{};
  }

  for (std::size_t bus = 0; bus < buses.size(); ++bus) {
    Block sum;
    for (int index = 0; index < group.pack_count; ++index) {
      mix_pack(Pack(group, no_step, index).read(buses[bus]), mixes[index], index == 0, sum);
    }
    for (int i = 0; i < block_frames; i += lane_count) sum_each(&sum[i]).store(&sums[bus][i]);
  }
  return endings;
}

}  // namespace racksynth::RACKSYNTH_ISA
