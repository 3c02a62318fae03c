// The patch that a part plays now, and the earlier ones that are still ringing out. It owns them
// until they go to the outbox. For the audio thread.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "engine/play/fixed_list.hpp"
#include "engine/play/levels.hpp"
#include "engine/play/outbox.hpp"
#include "engine/target.hpp"
#include "engine/voice/instrument.hpp"

namespace racksynth {

struct PlayingPatch {
  Handover* handover = nullptr;
  Instrument* instrument = nullptr;
  Generation generation = any_generation;
  std::uint32_t serial = 0;  ///< By which notes name their patch, since they may outlive it.

  // The header's values, as they have been set since.
  PlayMode mode = PlayMode::poly;
  GlideMode glide_mode = GlideMode::always;
  float glide_seconds = 0;
  float bend_range = 2;
  float gain = 1;
  int voices = 1;

  std::optional<SmoothGain> feed;  ///< Master effects: their share of the mix.
  bool fading = false;
  std::uint32_t resets_seen = 0;
};

class PatchStack {
 public:
  /// With more old patches than this, one of them is faded out.
  static constexpr std::size_t max_ringing = 3;
  static constexpr std::size_t capacity = 8;

  /// `part` may be master_part.
  PatchStack(int part, Outbox& outbox) : part_(part), outbox_(outbox) {}
  PatchStack(const PatchStack&) = delete;
  PatchStack& operator=(const PatchStack&) = delete;
  ~PatchStack();

  /// Lets the current patch ring out, and takes the PatchChange in `handover`, if any, instead.
  void replace(Handover* handover);
  /// After each block: retires what has rung out, and reports what blew up.
  void tidy();

  /// Null if there is none.
  PlayingPatch* current() { return has_current_ ? patches_.end() - 1 : nullptr; }
  PlayingPatch* find(std::uint32_t serial);
  /// The current patch, if it is the one that `target` was aimed at.
  PlayingPatch* aimed_at(const Target& target);

  PlayingPatch* begin() { return patches_.begin(); }
  PlayingPatch* end() { return patches_.end(); }
  [[nodiscard]] int part() const { return part_; }
  [[nodiscard]] bool empty() const { return patches_.empty(); }
  [[nodiscard]] bool idle() const;
  [[nodiscard]] int sounding_voices() const;
  [[nodiscard]] std::uint64_t resets() const { return resets_; }

 private:
  void retire_finished();
  void thin_out();

  int part_;
  Outbox& outbox_;
  bool has_current_ = false;
  std::uint32_t serials_ = 0;
  std::uint64_t resets_ = 0;
  FixedList<PlayingPatch, capacity> patches_;  ///< Oldest first.
};

}  // namespace racksynth
