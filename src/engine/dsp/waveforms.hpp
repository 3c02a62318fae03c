// The classic waves, band-limited by smoothing each edge or corner with a B-spline.
//
// A spline of n frames weighs a component at f cycles a frame by sinc(f)^n: the harmonics that
// would fold back near 0 Hz are the ones that it removes most. It also dulls the treble, which
// TrebleLift restores. Each frame sees only its nearest edge, which is exact while a period is at
// least n frames long.
#pragma once

#include "engine/dsp/phase.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// What a step of 1, smoothed over four frames, has still to rise `frames` after its centre.
LANE_INLINE Lanes step_remainder(Lanes frames) {
  const Lanes outer = square(max(2.0F - frames, 0.0F));
  const Lanes inner = square(max(1.0F - frames, 0.0F));
  return square(outer) * (1.0F / 24) - square(inner) * (1.0F / 6);
}

/// A ramp from -1 to 1 that drops at phase 0, over four frames. Aliases of C7 are 80 dB down.
LANE_INLINE Lanes saw_wave(Ints phase, Lanes period_frames) {
  // This is 2·turns - sign·(1 - 2·step_remainder), with its constants moved inside the powers.
  constexpr float outer_scale = 0.53728497F;  // 12^-¼
  constexpr float inner_scale = 0.75983569F;  // 3^-¼
  const Lanes position = to_float(phase);
  const Lanes frames_per_step = period_frames * 0x1p-32F;
  const Lanes outer = max(2 * outer_scale - abs(position) * (frames_per_step * outer_scale), 0.0F);
  const Lanes inner = max(outer * (inner_scale / outer_scale) - inner_scale, 0.0F);
  const Lanes edge = 1.0F - square(square(outer)) + square(square(inner));
  return position * 0x1p-31F - times_sign(edge, position);
}

/// The same over six frames, for pulses: a narrow one has a weak fundamental, beside which the
/// aliases of four frames would be too loud.
LANE_INLINE Lanes smooth_saw_wave(Ints phase, Lanes period_frames) {
  const Lanes turns = phase_turns(phase);
  const Lanes reach = 3.0F - abs(turns) * period_frames;
  const auto sixth_power = [](Lanes x) {
    x = max(x, 0.0F);
    return square(square(x) * x);
  };
  const Lanes remainder =
      sixth_power(reach) - 6.0F * sixth_power(reach - 1.0F) + 15.0F * sixth_power(reach - 2.0F);
  return 2.0F * turns - times_sign(1.0F - remainder * (2.0F / 720), turns);
}

/// High from phase 0 to `width`, 2 from top to bottom, and with no DC at any width.
LANE_INLINE Lanes pulse_wave(Ints phase, Ints width, Lanes period_frames) {
  return smooth_saw_wave(phase - width, period_frames) - smooth_saw_wave(phase, period_frames);
}

/// In phase with a sine.
LANE_INLINE Lanes sharp_triangle_wave(Ints phase) {
  return 1.0F - 4.0F * abs(phase_turns(phase - quarter_turn));
}

LANE_INLINE Lanes triangle_wave(Ints phase, Lanes speed, Lanes period_frames) {
  const auto rounding = [&](Lanes turns_from_corner) {
    const Lanes outer = max(2.0F - turns_from_corner * period_frames, 0.0F);
    const Lanes inner = max(outer - 1.0F, 0.0F);
    return square(square(outer)) * outer - 4.0F * square(square(inner)) * inner;
  };
  const Lanes from_peak = abs(phase_turns(phase - quarter_turn));
  return 1.0F - 4.0F * from_peak +
         speed * (8.0F / 120) * (rounding(0.5F - from_peak) - rounding(from_peak));
}

/// Three taps that undo a spline's droop to within 0.5 dB up to 10 kHz, at one frame of delay.
struct TrebleLift {
  static constexpr float for_four_frames = 0.2F;
  static constexpr float for_six_frames = 0.33F;

  Lanes previous;
  Lanes before_previous;

  LANE_INLINE Lanes next(Lanes x, Lanes amount, Lanes gain = 1.0F) {
    const Lanes y =
        previous * ((1.0F + 2.0F * amount) * gain) - (x + before_previous) * (amount * gain);
    before_previous = previous;
    previous = x;
    return y;
  }
};

}  // namespace racksynth::RACKSYNTH_ISA
