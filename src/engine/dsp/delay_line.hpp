// Delay lines in voice memory, written and read along time. A LinePlan lays them out while the
// module is prepared; everything else is for the audio thread.
#pragma once

#include <algorithm>
#include <cstddef>

#include "engine/dsp/along_time.hpp"
#include "engine/dsp/math.hpp"

namespace racksynth::RACKSYNTH_ISA {

/// Where a line is in a voice's memory.
struct LinePlace {
  std::size_t offset_bytes = 0;
  int length_frames = 0;  ///< Whole blocks, so that a block is never split by the ring's end.
};

/// A view of one ring of frames, for one block.
///
/// The ring is preceded by a copy of its own last frames, so that any block's worth of the past
/// lies in one piece. A fresh voice clears only that copy: until the ring has been filled once, it
/// also stands in for all that came before the note. Starting a ten-second line thus costs no more
/// than starting a short one.
class DelayLine {
 public:
  static constexpr int overlap_frames = block_frames + 16;
  /// Interpolation looks one frame to the newer side, and that frame must have been written.
  static constexpr float shortest_frames = 2;

  struct alignas(64) Header {
    int head;  ///< Where the present block goes.
    bool filled;
  };

  DelayLine() = default;
  LANE_INLINE DelayLine(std::byte* memory, LinePlace place)
      : header_(reinterpret_cast<Header*>(memory + place.offset_bytes)),
        ring_(reinterpret_cast<float*>(header_ + 1) + overlap_frames),
        length_(place.length_frames),
        head_(header_->head),
        filled_(header_->filled) {}

  /// Makes the line silent. Call it when the voice is fresh, before taking a view.
  static void clear(std::byte* memory, LinePlace place) {
    std::memset(memory + place.offset_bytes, 0, sizeof(Header) + overlap_frames * sizeof(float));
  }

  /// Where to write this block.
  [[nodiscard]] LANE_INLINE float* present() const { return ring_ + head_; }

  /// Up to `overlap_frames`, starting `frames` before this block.
  [[nodiscard]] LANE_INLINE const float* past(int frames) const {
    const int start = head_ - frames;
    if (start >= -overlap_frames) return ring_ + start;
    return ring_ + (filled_ ? start + length_ : -overlap_frames);
  }

  /// The frames of this block from `frame` on, each delayed by its lane of `delay_frames`.
  /// Third-order Lagrange interpolation: exact at whole frames, and never louder than its input.
  [[nodiscard]] LANE_INLINE Lanes read(int frame, Lanes delay_frames) const {
    const Lanes whole = floor(delay_frames);
    const Lanes t = delay_frames - whole;
    // Unless the delay is moving fast, a register's frames are neighbours in the ring too.
    if (all(whole == whole[0])) {
      const float* oldest = past(static_cast<int>(whole[0]) + 2 - frame);
      return lagrange(t, Lanes::load(oldest + 3), Lanes::load(oldest + 2), Lanes::load(oldest + 1),
                      Lanes::load(oldest));
    }
    Lanes start = lane_numbers() + static_cast<float>(head_ + frame - 2 + overlap_frames) - whole;
    start = filled_ ? start + where(start < 0.0F, static_cast<float>(length_)) : max(start, 0.0F);
    const Ints index = to_int(start);
    const float* base = ring_ - overlap_frames;
    return lagrange(t, gather(base + 3, index), gather(base + 2, index), gather(base + 1, index),
                    gather(base, index));
  }

  /// Ends the block, and with it this view.
  LANE_INLINE void advance() const {
    header_->head = head_ + block_frames;
    if (header_->head < length_) return;
    std::memcpy(ring_ - overlap_frames, ring_ + length_ - overlap_frames,
                overlap_frames * sizeof(float));
    *header_ = {0, true};
  }

 private:
  /// The cubic through four frames, `t` of the way from `near` to `far`.
  LANE_INLINE static Lanes lagrange(Lanes t, Lanes newest, Lanes near, Lanes far, Lanes oldest) {
    const Lanes c2 = (newest + far) * 0.5F - near;
    const Lanes c3 = (oldest - newest) * (1.0F / 6) + (near - far) * 0.5F;
    return polynomial(t, near, far - near - c2 - c3, c2, c3);
  }

  Header* header_;
  float* ring_;
  int length_;
  int head_;
  bool filled_;
};

/// Lays out a voice's memory: a struct of the module's own, then its lines.
class LinePlan {
 public:
  explicit LinePlan(std::size_t own_bytes) : bytes_((own_bytes + 63) / 64 * 64) {}

  LinePlace add(float longest_frames) {
    const int blocks = (static_cast<int>(longest_frames) + 3) / block_frames + 2;
    const LinePlace place{bytes_, blocks * block_frames};
    bytes_ += sizeof(DelayLine::Header) +
              (DelayLine::overlap_frames + place.length_frames) * sizeof(float);
    return place;
  }
  /// For Setup::voice_memory.
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

 private:
  std::size_t bytes_;
};

}  // namespace racksynth::RACKSYNTH_ISA
