// Signals of any rate, and ways to read them frame by frame.
#pragma once

#include <array>
#include <cstddef>

#include "engine/block.hpp"
#include "engine/dsp/lanes.hpp"

namespace racksynth::RACKSYNTH_ISA {

using Block = std::array<Lanes, block_frames>;

/// With -0, since a plain zero would become a memset, which is slow to start.
template <std::size_t Size>
LANE_INLINE void clear(std::array<Lanes, Size>& registers) {
#pragma GCC unroll 16
  for (Lanes& each : registers) each = -0.0F;
}

/// Sets each frame to `value_at(frame)`, in order. The compiler must assume that a store changes
/// what the next frame loads; storing four at once lets it overlap them for an in-order processor.
template <class ValueAt>
[[gnu::flatten]] LANE_INLINE void write_frames(Lanes* out, ValueAt value_at) {
  for (int i = 0; i < block_frames; i += 4) {
    const Lanes first = value_at(i);
    const Lanes second = value_at(i + 1);
    const Lanes third = value_at(i + 2);
    const Lanes fourth = value_at(i + 3);
    out[i] = first;
    out[i + 1] = second;
    out[i + 2] = third;
    out[i + 3] = fourth;
  }
}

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

inline constexpr std::size_t every_frame = ~std::size_t{0};

/// `rows[frame]` with the mask `every_frame`, and `rows[0]` with the mask 0. Masking the offset in
/// bytes takes one instruction, and masking the index three.
template <class Row>
LANE_INLINE const Row& at_frame(const Row* rows, int frame, std::size_t offset_mask) {
  const std::size_t offset = static_cast<std::size_t>(frame) * sizeof(Row) & offset_mask;
  return *reinterpret_cast<const Row*>(reinterpret_cast<const std::byte*>(rows) + offset);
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
      offset_mask_ = every_frame;
    } else {
      join(signal.from, signal.to);
    }
  }

  template <class Function, class... Signals>
  LANE_INLINE void assign(Function function, const Signal& first, const Signals&... rest) {
    if (first.audio() || (rest.audio() || ...)) {
      for (int i = 0; i < block_frames; ++i) buffer_[i] = function(first[i], rest[i]...);
      frames_ = buffer_.data();
      offset_mask_ = every_frame;
    } else if (all(((first.from == first.to) & ... & (rest.from == rest.to)))) {
      hold(function(first.to, rest.to...));
    } else {
      join(function(first.from, rest.from...), function(first.to, rest.to...));
    }
  }

  LANE_INLINE Lanes operator[](int frame) const { return at_frame(frames_, frame, offset_mask_); }
  [[nodiscard]] LANE_INLINE bool steady() const { return offset_mask_ == 0; }

 private:
  LANE_INLINE void hold(Lanes value) {
    buffer_[0] = value;
    frames_ = buffer_.data();
    offset_mask_ = 0;
  }

  LANE_INLINE void join(Lanes from, Lanes to) {
    hold(to);
    if (all(from == to)) return;
    const Ramp ramp(from, to);
    write_frames(buffer_.data(), [&](int i) { return ramp[i]; });
    offset_mask_ = every_frame;
  }

  Block buffer_;
  const Lanes* frames_;
  std::size_t offset_mask_;
};

}  // namespace racksynth::RACKSYNTH_ISA
