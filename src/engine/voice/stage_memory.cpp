#include "engine/voice/stage_memory.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace racksynth {
namespace {

constexpr std::size_t word_bytes = sizeof(float);
using VoiceWords = std::array<std::uint32_t, sizeof(VoiceScalars) / word_bytes>;

/// An odd number of cache lines, so that the same buffer of neighbouring packs or voices does not
/// fall in the same cache set, and two threads never share a line.
std::size_t staggered(std::size_t bytes) {
  return bytes == 0 ? 0 : (((bytes + 63) / 64) | 1U) * 64;
}

}  // namespace

StageMemory::Sizes::Sizes(const Stage& stage, int lanes, int voices)
    : register_bytes(lanes * word_bytes),
      packs((voices + lanes - 1) / lanes),
      group_packs(std::min<std::size_t>(packs, packs_per_group)),
      state_bytes(staggered(stage.state_registers * register_bytes)),
      scratch_bytes(staggered(stage.scratch_registers * register_bytes)),
      memory_bytes(staggered(stage.memory_bytes)) {}

StageMemory::StageMemory(const Stage& stage, int lanes, int voices, int threads)
    : lanes_(lanes),
      state_registers_(stage.state_registers),
      sizes_(stage, lanes, voices),
      state_(sizes_.packs * sizes_.state_bytes),
      scratch_(threads * sizes_.group_packs * sizes_.scratch_bytes),
      memory_(voices * sizes_.memory_bytes) {}

std::size_t StageMemory::bytes_for(const Stage& stage, int lanes, int voices, int threads) {
  const Sizes sizes(stage, lanes, voices);
  return sizes.packs * sizes.state_bytes + threads * sizes.group_packs * sizes.scratch_bytes +
         voices * sizes.memory_bytes;
}

std::size_t StageMemory::offset_of(int position) const {
  return position / lanes_ * sizes_.state_bytes + position % lanes_ * word_bytes;
}

void StageMemory::clear_voice(int position) {
  std::byte* const words = state_.data() + offset_of(position);
  const std::size_t stride = sizes_.register_bytes;
  const std::size_t end = state_registers_ * stride;
  for (std::size_t at = 0; at < end; at += stride) std::memset(words + at, 0, word_bytes);
}

void StageMemory::move_voice(int from, int to) {
  const std::byte* const source = state_.data() + offset_of(from);
  std::byte* const target = state_.data() + offset_of(to);
  const std::size_t stride = sizes_.register_bytes;
  const std::size_t end = state_registers_ * stride;
  for (std::size_t at = 0; at < end; at += stride)
    std::memcpy(target + at, source + at, word_bytes);
}

VoiceScalars StageMemory::load(int position) const {
  const std::byte* const source = state_.data() + offset_of(position);
  VoiceWords words{};
  for (std::size_t i = 0; i < words.size(); ++i) {
    std::memcpy(&words[i], source + i * sizes_.register_bytes, word_bytes);
  }
  return std::bit_cast<VoiceScalars>(words);
}

void StageMemory::store(int position, const VoiceScalars& voice) {
  std::byte* const target = state_.data() + offset_of(position);
  const auto words = std::bit_cast<VoiceWords>(voice);
  const std::size_t stride = sizes_.register_bytes;
  for (std::size_t i = 0; i < words.size(); ++i) {
    std::memcpy(target + i * stride, &words[i], word_bytes);
  }
}

std::uint32_t StageMemory::word(int position, std::size_t member) const {
  std::uint32_t value = 0;
  std::memcpy(&value, state_.data() + offset_of(position) + member * lanes_, word_bytes);
  return value;
}

void StageMemory::set_word(int position, std::size_t member, std::uint32_t value) {
  std::memcpy(state_.data() + offset_of(position) + member * lanes_, &value, word_bytes);
}

float StageMemory::level(int position) const {
  return std::bit_cast<float>(word(position, offsetof(VoiceScalars, level)));
}

void StageMemory::bind(Group& group, int first, int end, int thread, std::byte* shared) {
  std::byte* state = state_.data() + offset_of(first);
  std::byte* scratch = scratch_.data() + thread * sizes_.group_packs * sizes_.scratch_bytes;
  group.memory = memory_.data();
  group.memory_stride = sizes_.memory_bytes;
  group.pack_count = 0;
  for (int position = first; position < end; position += lanes_) {
    group.packs[group.pack_count++] = {{scratch, state, shared}, std::min(lanes_, end - position)};
    state += sizes_.state_bytes;
    scratch += sizes_.scratch_bytes;
  }
}

}  // namespace racksynth
