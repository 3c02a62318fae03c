// Plays one instrument and records it, under the real-time guard.
#pragma once

#include <memory>
#include <string_view>

#include "engine/graph/compiler.hpp"
#include "engine/voice/instrument.hpp"
#include "support/patch_builder.hpp"
#include "support/spectrum.hpp"

namespace racksynth::test {

struct Recording {
  Samples left;
  Samples right;
};

class Player {
 public:
  explicit Player(const PatchSpec& patch, const CompileOptions& options = {});

  NoteId note_on(float key, float velocity = 1);
  void note_off(NoteId id);
  /// `path` is such as "voice.filter.cutoff".
  void set(std::string_view path, float value);

  /// Rounds up to whole blocks.
  Recording run(double seconds);
  /// Runs for the length of `left`, which is the source `input.left`; likewise `right`, if given.
  Recording feed(SampleView left, SampleView right = {});

  Instrument& instrument() { return *instrument_; }
  BlockContext context;

 private:
  std::unique_ptr<Instrument> instrument_;
  std::uint32_t notes_ = 0;
};

/// The left channel of one held note, after `settle_seconds` have passed.
Samples held_note(const PatchSpec& patch, float key, double seconds, double settle_seconds = 0.05,
                  const CompileOptions& options = {});

/// The gain, in dB, that a patch gives a settled sine at `input.left` while a note is held.
double gain_db_at(const PatchSpec& patch, double hz, double amplitude = 0.01, double rate = 48000);

}  // namespace racksynth::test
