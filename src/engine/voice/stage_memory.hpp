// The memory that one stage of a program runs in: lane state, voice memory and scratch buffers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/graph/program.hpp"
#include "engine/voice/voice_state.hpp"

namespace racksynth {

/// Zeroed, and so already faulted in.
class AlignedBytes {
 public:
  explicit AlignedBytes(std::size_t size) : lines_((size + sizeof(Line) - 1) / sizeof(Line)) {}

  [[nodiscard]] std::byte* data() { return reinterpret_cast<std::byte*>(lines_.data()); }
  [[nodiscard]] const std::byte* data() const {
    return reinterpret_cast<const std::byte*>(lines_.data());
  }
  void clear() { lines_.assign(lines_.size(), Line{}); }

 private:
  struct alignas(64) Line {
    std::array<std::byte, 64> bytes;
  };
  std::vector<Line> lines_;
};

/// A voice is known here by its position: its pack times the lane count, plus its lane. Its state
/// is one 32-bit word of each of that pack's registers, so it can be cleared or moved with no help
/// from the modules.
class StageMemory {
 public:
  StageMemory(const Stage& stage, int lanes, int voices, int threads);

  static std::size_t bytes_for(const Stage& stage, int lanes, int voices, int threads);

  void clear_voice(int position);
  void move_voice(int from, int to);
  [[nodiscard]] VoiceScalars load(int position) const;
  void store(int position, const VoiceScalars& voice);
  /// One member of the voice's state, by its offset in VoiceScalars.
  [[nodiscard]] std::uint32_t word(int position, std::size_t member) const;
  void set_word(int position, std::size_t member, std::uint32_t value);
  [[nodiscard]] float level(int position) const;

  /// Points `group` at the voices from `first`, a multiple of the lane count, up to `end`.
  void bind(Group& group, int first, int end, int thread, std::byte* shared);

 private:
  struct Sizes {
    Sizes(const Stage& stage, int lanes, int voices);

    std::size_t register_bytes;
    std::size_t packs;
    std::size_t group_packs;
    // For one pack, or for one voice.
    std::size_t state_bytes;
    std::size_t scratch_bytes;
    std::size_t memory_bytes;
  };

  [[nodiscard]] std::size_t offset_of(int position) const;

  int lanes_;
  std::size_t state_registers_;
  Sizes sizes_;
  AlignedBytes state_;
  AlignedBytes scratch_;
  AlignedBytes memory_;
};

}  // namespace racksynth
