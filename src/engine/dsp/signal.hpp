// Signals of any rate, and ways to read them frame by frame.
#pragma once

#include <array>

#include "engine/block.hpp"
#include "engine/dsp/lanes.hpp"

namespace racksynth::RACKSYNTH_ISA {

using Block = std::array<Lanes, block_frames>;

/// How far through the block each frame ends: a ramp arrives on the last one.
inline constexpr MonoBlock ramp_positions = [] {
  MonoBlock positions{};
  for (int i = 0; i < block_frames; ++i) positions[i] = static_cast<float>(i + 1) / block_frames;
  return positions;
}();

/// An input or a parameter during one block: either `frames`, or a straight line.
struct Signal {
  Lanes from;                     ///< Just before the block; at audio rate, its first frame.
  Lanes to;                       ///< On the last frame.
  const Lanes* frames = nullptr;  ///< Null unless at audio rate.

  [[nodiscard]] LANE_INLINE bool audio() const { return frames != nullptr; }
  /// No voice's value changes during this block.
  [[nodiscard]] LANE_INLINE bool steady() const { return !audio() && all(from == to); }
  /// Every voice has `value` throughout this block.
  [[nodiscard]] LANE_INLINE bool always(float value) const {
    return !audio() && all((from == value) & (to == value));
  }
  /// Branches on the rate: in a hot loop, use a Stream or with_frames.
  LANE_INLINE Lanes operator[](int frame) const {
    return audio() ? frames[frame] : from + (to - from) * ramp_positions[frame];
  }
};

struct Ramp {
  Lanes from;
  Lanes change;

  Ramp() = default;
  LANE_INLINE Ramp(Lanes first, Lanes last) : from(first), change(last - first) {}
  LANE_INLINE Lanes operator[](int frame) const { return from + change * ramp_positions[frame]; }
};

struct Constant {
  Lanes value;

  LANE_INLINE Lanes operator[](int /*frame*/) const { return value; }
};

/// Calls `body` with a pointer to the frames or with a Ramp: a loop compiled for each rate.
template <class Body>
LANE_INLINE void with_frames(const Signal& signal, Body body) {
  if (signal.audio()) {
    body(signal.frames);
  } else {
    body(Ramp(signal.from, signal.to));
  }
}

/// A signal, or a function of signals, ready to index by frame at the cost of one load.
///
///     const Stream gain(pack.param(gain_));
///     const Stream g([&](Lanes hz) { return tan_pi(hz / rate); }, pack.param(cutoff_));
///
/// The function runs for each frame if an argument is at audio rate. Otherwise it runs at the ends
/// of the block, and the results are joined by a straight line.
class Stream {
 public:
  /// To be assigned before it is read.
  Stream() {}  // NOLINT(modernize-use-equals-default): `= default` would let {} zero the buffer.
  LANE_INLINE explicit Stream(const Signal& signal) { assign(signal); }
  template <class Function, class... Signals>
  LANE_INLINE Stream(Function function, const Signal& first, const Signals&... rest) {
    assign(function, first, rest...);
  }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream() = default;

  LANE_INLINE void assign(const Signal& signal) {
    if (signal.audio()) {
      frames_ = signal.frames;
      index_mask_ = block_frames - 1;
    } else {
      join(signal.from, signal.to);
    }
  }

  template <class Function, class... Signals>
  LANE_INLINE void assign(Function function, const Signal& first, const Signals&... rest) {
    if (first.audio() || (rest.audio() || ...)) {
      for (int i = 0; i < block_frames; ++i) buffer_[i] = function(first[i], rest[i]...);
      frames_ = buffer_.data();
      index_mask_ = block_frames - 1;
    } else if (all(((first.from == first.to) & ... & (rest.from == rest.to)))) {
      hold(function(first.to, rest.to...));
    } else {
      join(function(first.from, rest.from...), function(first.to, rest.to...));
    }
  }

  LANE_INLINE Lanes operator[](int frame) const { return frames_[frame & index_mask_]; }
  [[nodiscard]] LANE_INLINE bool steady() const { return index_mask_ == 0; }

 private:
  LANE_INLINE void hold(Lanes value) {
    buffer_[0] = value;
    frames_ = buffer_.data();
    index_mask_ = 0;
  }

  LANE_INLINE void join(Lanes from, Lanes to) {
    hold(to);
    if (all(from == to)) return;
    const Ramp ramp(from, to);
#pragma GCC unroll 4
    for (int i = 0; i < block_frames; ++i) buffer_[i] = ramp[i];
    index_mask_ = block_frames - 1;
  }

  Block buffer_;
  const Lanes* frames_;
  int index_mask_;
};

}  // namespace racksynth::RACKSYNTH_ISA
