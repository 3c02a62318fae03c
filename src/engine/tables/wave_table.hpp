// Mip-mapped cycles for the wavetable oscillator. Built off the audio thread, then only read.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "engine/tables/fourier.hpp"

namespace racksynth {

/// Each cycle is stored at several levels, half an octave apart: level n holds the harmonics up to
/// 2^(n/2). What is stored is the control points of a cubic B-spline through the wave. It costs
/// the same to read as any four-point curve, and its images fall with the fourth power.
class WaveTable {
 public:
  /// The last level has 1448 harmonics: the whole audible band down to 14 Hz.
  static constexpr int level_count = 22;
  /// A level repeats this many points, so that a read never has to wrap.
  static constexpr std::uint32_t guard_points = 3;

  struct Level {
    std::uint32_t offset = 0;  ///< Within a cycle, of the point before phase 0.
    std::uint32_t length = 0;  ///< Points in one period: a power of two.
  };

  /// The wave Σ Re(harmonics[h - 1]·exp(2πi·h·phase)).
  using Harmonics = std::vector<Complex>;
  /// Told the table's size in bytes before it is allocated; may throw.
  using Charge = std::function<void(std::size_t)>;

  explicit WaveTable(const std::vector<Harmonics>& cycles, const Charge& charge = {});

  [[nodiscard]] const float* points() const { return points_.data(); }
  [[nodiscard]] const Level& level(std::uint32_t index) const { return levels_[index]; }
  [[nodiscard]] std::uint32_t cycle_count() const { return cycle_count_; }
  /// From a point of one cycle to the same point of the next.
  [[nodiscard]] std::uint32_t cycle_stride() const { return cycle_stride_; }

 private:
  void fill(const Level& level, std::size_t harmonic_count, const std::vector<Harmonics>& cycles,
            const Fourier& fourier);

  std::array<Level, level_count> levels_;
  std::uint32_t cycle_count_;
  std::uint32_t cycle_stride_ = 0;
  std::vector<float> points_;
};

/// The harmonics of `count` cycles of `length` frames, less their DC. Frames that are
/// missing from the last cycle count as silence.
std::vector<WaveTable::Harmonics> analyse_cycles(std::span<const float> frames, std::size_t length,
                                                 std::size_t count);

// Built on first use and shared by all patches. Each rises through zero at phase 0.
const WaveTable& sine_table();
const WaveTable& saw_table();
const WaveTable& triangle_table();

}  // namespace racksynth
