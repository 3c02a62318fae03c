#include "engine/play/cv_reader.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace racksynth {
namespace {

const MonoBlock& side_of(const StereoBlock& input, CvSettings::Input side) {
  return side == CvSettings::Input::left ? input.left : input.right;
}

}  // namespace

CvReader::Reading CvReader::read(const CvSettings& settings, const StereoBlock& input) {
  Reading reading{.starts = rose_, .key = key_of(settings, input)};
  const MonoBlock& trigger = side_of(input, settings.trigger);
  bool fell = !high_;
  for (int i = 0; i < block_frames; ++i) {
    const bool was_high = high_;
    high_ = trigger[i] > (was_high ? settings.threshold / 2 : settings.threshold);
    if (high_ && !was_high && !reading.edge_frame) reading.edge_frame = i;
    fell = fell || !high_;
  }
  rose_ = reading.edge_frame.has_value();

  reading.ends = gated_ && fell;
  gated_ = (gated_ && !fell) || (reading.starts && settings.mode == CvSettings::Mode::gate);
  reading.moves = gated_ && !reading.starts && reading.key != key_;
  key_ = reading.key;
  return reading;
}

float CvReader::key_of(const CvSettings& settings, const StereoBlock& input) const {
  if (!settings.pitch) return settings.base_key;
  const MonoBlock& pitch = side_of(input, *settings.pitch);
  const float level = std::accumulate(pitch.begin(), pitch.end(), 0.0F) / block_frames;
  const float key =
      std::clamp(settings.base_key + 12 * settings.octaves_per_unit * level, 0.0F, 127.0F);
  if (!settings.quantize) return key;
  // Noise on a level half-way between two keys must not trill.
  return std::round(std::abs(key - key_) < 0.6F && !rose_ ? key_ : key);
}

}  // namespace racksynth
