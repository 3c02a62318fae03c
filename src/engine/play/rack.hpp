// The parts, the master section and the tempo: all that makes sound, and every value that a Target
// can name. For the audio thread.
#pragma once

#include <array>
#include <memory>
#include <optional>

#include "engine/midi/tempo.hpp"
#include "engine/play/master.hpp"
#include "engine/play/part.hpp"

namespace racksynth {

class Rack {
 public:
  /// A target as it stands.
  struct Setting {
    float value = 0;
    float min = 0;
    float max = 1;
    bool whole = false;  ///< It takes only whole numbers.

    [[nodiscard]] float constrain(float wanted) const;
  };

  Rack(double rate, Outbox& outbox);

  /// The parts that are in the rig or still ringing out, in order.
  [[nodiscard]] const FixedList<Part*, max_parts>& active_parts() const { return active_; }
  /// `index` is below max_parts.
  Part& part(int index) { return *parts_[index]; }
  /// Null if the rig has no such part.
  Part* find_part(int index);
  Master& master() { return master_; }
  Tempo& tempo() { return tempo_; }

  /// Takes a PatchChange or a PartChange.
  void install(Handover* handover);
  void panic();

  /// None if there is no such target, or its patch has been replaced.
  std::optional<Setting> get(const Target& target);
  void set(const Target& target, float value);

  /// Makes one block of the main mix. `cycle` says which parts have outputs of their own.
  void render(Scheduler& scheduler, BlockContext& context, const Cycle& cycle, StereoBlock& mix);

 private:
  PlayingPatch* patch_of(const Target& target);
  void set_on_patch(const Target& target, PlayingPatch& patch, float value);
  void list_active_parts();

  Outbox& outbox_;
  std::array<std::unique_ptr<Part>, max_parts> parts_;
  FixedList<Part*, max_parts> active_;
  FixedList<Instrument*, max_parts * PatchStack::capacity> instruments_;
  Master master_;
  Tempo tempo_;
};

}  // namespace racksynth
