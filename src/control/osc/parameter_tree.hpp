// The live values of the whole instrument, by address. The hub's lock guards it.
//
// The engine holds the same values, but only the audio thread may look there. This copy is what
// queries, feedback and saved state read, and it stays true because every change passes through.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "control/osc/audience.hpp"
#include "control/osc/branch.hpp"

namespace racksynth {

class ParameterTree {
 public:
  explicit ParameterTree(Audience& audience);

  [[nodiscard]] const std::shared_ptr<const Structure>& structure() const { return structure_; }
  [[nodiscard]] const NodePtr& root() const { return structure_->root; }

  // `part` may be master_part throughout. A branch is empty where there is nothing.

  [[nodiscard]] Branch& patch(int part) { return strip(part).patch; }
  [[nodiscard]] Branch& mixer(int part) { return strip(part).mixer; }
  /// Null if `target` is unknown or belongs to a patch that has gone.
  [[nodiscard]] OscMethod* find(const Target& target);

  /// `chooser` asked for the patch by name, and is not told that name.
  void replace_patch(int part, Branch branch, const Sender& chooser = {});
  /// One for each part of the rig; parts past those lose their patches too.
  void replace_mixers(std::vector<Branch> parts, Branch master);
  void replace_library(std::vector<PatchListing> library);

  /// Records a value that the engine is given too, and what it does to a macro's targets.
  void set(OscMethod& method, float value, const Sender& sender = {},
           const OscNode* set_at = nullptr);
  /// Changes what a method of another kind shows.
  void show(OscMethod& method, OscArgument shown, const Sender& sender = {});
  void show(std::string_view address, OscArgument shown, const Sender& sender = {});

  /// Rises with every change that is worth saving.
  [[nodiscard]] std::uint64_t revision() const { return revision_; }
  /// Records a tempo that may come from a clock, whose drift is not worth a write to the disk.
  void follow_tempo(float beats_per_minute);

 private:
  struct Strip {
    Branch mixer;
    Branch patch;
  };

  Strip& strip(int part) { return strips_[static_cast<std::size_t>(part)]; }
  void store(OscMethod& method, float value, const Sender& sender, const OscNode* set_at);
  void publish();

  Audience& audience_;
  Branch daemon_;
  std::array<Strip, max_parts + 1> strips_;
  std::shared_ptr<const std::vector<PatchListing>> library_;
  std::shared_ptr<const Structure> structure_;
  std::uint64_t revision_ = 0;
};

}  // namespace racksynth
