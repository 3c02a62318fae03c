// Reads gates, clocks and pitch from the audio inputs. For the audio thread.
#pragma once

#include <optional>

#include "engine/block.hpp"
#include "engine/play/part_settings.hpp"

namespace racksynth {

class CvReader {
 public:
  /// What one block asks for, in the order to do it.
  struct Reading {
    std::optional<int> edge_frame;  ///< Where in the block the trigger rose.
    bool ends = false;
    bool starts = false;
    bool moves = false;  ///< The held note goes to `key`.
    float key = 60;
  };

  /// A note starts one block after its edge, because a sequencer's pitch often settles after its
  /// gate has risen.
  Reading read(const CvSettings& settings, const StereoBlock& input);

 private:
  [[nodiscard]] float key_of(const CvSettings& settings, const StereoBlock& input) const;

  bool high_ = false;
  bool rose_ = false;
  bool gated_ = false;
  float key_ = 60;
};

}  // namespace racksynth
