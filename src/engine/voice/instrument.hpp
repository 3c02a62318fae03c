// A compiled patch with its voices and effects. It knows notes, but nothing of MIDI.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/block.hpp"
#include "engine/graph/patch_info.hpp"

namespace racksynth {

struct CostModel;
struct Program;

/// Chosen by the caller, to name a note later. Calls for a note that has ended do nothing.
enum class NoteId : std::uint32_t {};

struct Note {
  NoteId id{};
  float key = 60;      ///< Equal-tempered semitones after tuning: 69 is 440 Hz.
  float velocity = 1;  ///< 0 to 1, as are pressure and timbre.
  float bend = 0;      ///< Semitones, of this note alone.
  float pressure = 0;
  float timbre = 0;
  std::optional<float> glide_from;  ///< A key; ignored by Instrument::move.
  float glide_seconds = 0;
};

/// A sounding voice, as the overload policy sees it.
struct VoiceStatus {
  enum class Phase : std::uint8_t { fading, released, pedalled, held };

  NoteId id{};
  Phase phase = Phase::held;
  float level = 0;              ///< Recent mean magnitude, after the patch's gain.
  std::int64_t age_blocks = 0;  ///< Since its note began.
  std::uint64_t order = 0;      ///< Higher for a later note of this instrument.
  bool newest = false;          ///< It plays this instrument's latest note.
  bool heard = false;           ///< False until its first block.
};

/// Built by compile() and destroyed off the audio thread. Every other call belongs to the one
/// thread that plays it, except where noted, and none allocates, locks or throws.
class Instrument {
 public:
  explicit Instrument(std::unique_ptr<Program> program);
  Instrument(const Instrument&) = delete;
  Instrument& operator=(const Instrument&) = delete;
  ~Instrument();

  /// Any thread.
  [[nodiscard]] const std::shared_ptr<const PatchInfo>& info() const;
  [[nodiscard]] double rate() const;
  [[nodiscard]] std::size_t memory_bytes() const;
  /// The most that set_voice_limit accepts: what the patch was compiled for.
  [[nodiscard]] int voice_capacity() const;

  // Notes.

  /// Always sounds in the next block. At the voice limit another voice fades out to make room.
  void start(const Note& note);
  /// Turns the voice of `from`, held or released, into `to`, gliding from where it is. Envelopes
  /// start again from their current level if `retrigger`. False if that voice has ended.
  bool move(NoteId from, const Note& to, bool retrigger);
  void release(NoteId id);
  /// The key is up and only a pedal holds the note, which makes it an earlier one to steal.
  void mark_pedalled(NoteId id);
  /// Fades the note out in 5 ms.
  void cut(NoteId id);
  void release_all();
  void retune(NoteId id, float key);
  void set_note_bend(NoteId id, float semitones);
  void set_note_pressure(NoteId id, float pressure);
  void set_note_timbre(NoteId id, float timbre);

  // Controls. All are smoothed, but jump if nothing is sounding.

  /// Moves every note by `semitones`. `position`, -1 to 1, is the source `midi.bend`.
  void set_bend(float position, float semitones);
  /// `value` is 0 to 1. Controller 1 is also `midi.wheel`.
  void set_controller(int number, float value);
  /// Clamps. Ignores a knob that is out of range or needs a rebuild, and a non-finite value.
  void set_knob(KnobId id, float value);
  [[nodiscard]] float knob(KnobId id) const;
  /// `index` counts from 0.
  void set_macro(int index, float position);
  [[nodiscard]] float macro(int index) const;
  void set_gain(float gain);
  /// Fades out the voices that no longer fit.
  void set_voice_limit(int voices);
  /// Lets modules drop optional quality.
  void set_economy(bool economy);
  /// Makes the voices that have been cut end within this many blocks.
  void hurry_fades(int blocks);

  // Endings.

  /// Fades out every voice and the effects in 5 ms. Notes started after the call are kept.
  void silence();
  /// No more notes will start. What sounds rings out, but an effect that would never fall silent
  /// is faded, so that idle() is sure to follow the last note's release.
  void ring_out();
  /// Fades everything out within `seconds`, for good.
  void fade_out(float seconds);
  /// Nothing sounds, and a block costs next to nothing.
  [[nodiscard]] bool idle() const;

  // One block: begin_block, each job once in any order and on any threads, then end_block on any
  // one thread. The result does not depend on which thread did what.

  /// Returns the number of jobs. `context` must last until end_block. `feed`, if not null, is
  /// added to the sum of the voices; that is how master effects get their signal.
  int begin_block(const BlockContext& context, const StereoBlock* feed = nullptr);
  /// `thread` is 0 for the audio thread and counts up for workers, to below max_threads.
  void run_job(int job, int thread);
  void end_block();
  [[nodiscard]] const StereoBlock& output() const;
  /// All of the above on this thread.
  const StereoBlock& render_block(const BlockContext& context, const StereoBlock* feed = nullptr);

  // Observation.

  /// Those that are fading out included.
  [[nodiscard]] int sounding_voices() const;
  [[nodiscard]] int released_voices() const;
  [[nodiscard]] VoiceStatus voice_status(int index) const;
  /// Rehearsed at construction, and then kept up to date by the scheduler.
  CostModel& cost();
  /// Voices in one SIMD register: cost rises in steps of this many.
  [[nodiscard]] int lanes() const;
  /// How often a voice or the effects turned non-finite and were reset.
  [[nodiscard]] std::uint32_t resets() const;

  /// Adds the time that each of info()->modules takes to `nanoseconds`, which has one more item
  /// for the engine's own work. For one thread only; an empty span ends it.
  void profile(std::span<double> nanoseconds);

  static constexpr int max_threads = 8;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace racksynth
