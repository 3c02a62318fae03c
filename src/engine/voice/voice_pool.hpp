// Voice allocation. Sounding voices are kept packed at the lowest positions, so that the cost of a
// block follows how many sound and not how many might.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/voice/instrument.hpp"
#include "engine/voice/stage_memory.hpp"

namespace racksynth {

class VoicePool {
 public:
  using Phase = VoiceStatus::Phase;

  explicit VoicePool(const Program& program);

  [[nodiscard]] int size() const { return static_cast<int>(voices_.size()); }
  [[nodiscard]] VoiceStatus status(int position) const;
  /// The voice that plays this note, unless it is being cut.
  [[nodiscard]] std::optional<int> find(NoteId id) const;
  [[nodiscard]] int count(Phase phase) const { return counts_[static_cast<int>(phase)]; }
  [[nodiscard]] bool any_gate_open() const {
    return count(Phase::held) + count(Phase::pedalled) > 0;
  }

  void start(const Note& note, std::uint32_t serial);
  bool move(int position, const Note& note, bool retrigger);
  void release(int position);
  void mark_pedalled(int position);
  /// May remove the voice at once, which moves the last voice to its position.
  void cut(int position);
  void hurry_fades(int blocks);
  void set_limit(int voices);

  template <class Change>
  void edit(int position, Change change) {
    VoiceScalars voice = memory_.load(position);
    change(voice);
    memory_.store(position, voice);
  }

  /// Points `group` at the voices from `first` up to `end`. Any thread, during a block.
  void bind(Group& group, int first, int end, int thread, std::byte* shared);
  /// Moves the last voice to `position`.
  void remove(int position);
  void end_block();

 private:
  struct Voice {
    NoteId id{};
    Phase phase = Phase::held;
    std::uint32_t slot = 0;
    std::int64_t note_block = 0;  ///< When it started, or moved to another note.
    std::uint64_t order = 0;      ///< Higher is newer.
    /// Its modules get their state only in its first block. Until then it costs next to nothing,
    /// however large the patch, which matters when most of a huge chord is shed.
    bool heard = false;
  };

  /// The voice that would be missed least, of those being cut or of the others.
  [[nodiscard]] int least_missed(bool fading) const;
  void shrink_to(int voices);
  void set_phase(int position, Phase phase);

  StageMemory memory_;
  float block_seconds_;
  int lanes_;
  int limit_;
  std::array<int, 4> counts_{};  // By Phase.
  bool any_fresh_ = false;
  std::int64_t block_ = 0;
  std::uint64_t order_ = 0;
  std::vector<Voice> voices_;  // By position. Never grows past its first capacity.
  std::vector<std::uint32_t> free_slots_;
};

/// Short enough to be at once, long enough not to click.
inline constexpr float cut_seconds = 0.005F;

}  // namespace racksynth
