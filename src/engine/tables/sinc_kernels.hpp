// The filters with which the sampler changes a sound's rate. Built off the audio thread.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace racksynth {

/// A windowed sinc, tabulated at 2^phase_bits positions between two frames. It is flat up to 0.37
/// of the slower of the two rates, and 65 dB down from half of it.
struct SincKernel {
  static constexpr unsigned phase_bits = 5;
  /// Tap counts are multiples of this, so that they fill whole registers.
  static constexpr int tap_multiple = 8;
  static constexpr int fewest_taps = 32;
  static constexpr int most_taps = 64;

  int taps = 0;
  /// For each position: the taps, then how each changes on the way to the next position. Tap
  /// `taps / 2 - 1` meets the frame at or before the place that is read.
  std::vector<float> rows;
};

inline constexpr int kernels_per_octave = 8;

/// Kernel n is for steps of up to 2^(n / kernels_per_octave) frames. Shared by all patches.
using SincKernels = std::array<SincKernel, kernels_per_octave + 1>;
const SincKernels& sinc_kernels();

/// Frame n of the result is at frame 2n of `frames`, with what the lower rate cannot hold removed.
/// It depends on SincKernel::most_taps frames around that one.
std::vector<float> at_half_rate(const std::vector<float>& frames);

}  // namespace racksynth
