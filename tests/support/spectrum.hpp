// Measurements of sound, in double precision and independent of the engine's own mathematics.
#pragma once

#include <span>
#include <vector>

namespace racksynth::test {

using Samples = std::vector<float>;
using SampleView = std::span<const float>;

double decibels(double ratio);
double cents(double hz, double reference_hz);
double key_hz(double key);

/// Infinite if any sample is not finite, so that a bound on it cannot be met by NaN.
double peak(SampleView samples);
double rms(SampleView samples);
/// The largest difference between neighbouring samples: a click shows here.
double largest_step(SampleView samples);
/// The largest difference between two signals; infinite if their lengths differ.
double largest_difference(SampleView a, SampleView b);

Samples sine(double hz, double amplitude, double seconds, double rate = 48000);

// These use a window whose side lobes are 180 dB down and whose main lobe reaches 7 bins each way:
// 7 Hz for one second of sound.

/// The peak amplitude of the component at `hz`.
double amplitude_at(SampleView samples, double hz, double rate = 48000);
/// The frequency of the strongest component between two limits, to a small part of a bin.
double strongest_hz(SampleView samples, double rate = 48000, double low_hz = 10,
                    double high_hz = 1e6);
/// The amplitude of the strongest component below `below_hz` that is not one of `wanted_hz`.
double strongest_other(SampleView samples, const std::vector<double>& wanted_hz, double below_hz,
                       double rate = 48000);
/// 0, `hz`, twice `hz` and so on, up to half the rate.
std::vector<double> harmonics_of(double hz, double rate = 48000);

}  // namespace racksynth::test
