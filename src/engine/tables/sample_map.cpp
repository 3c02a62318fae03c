#include "engine/tables/sample_map.hpp"

#include <algorithm>

namespace racksynth {

SampleMap::SampleMap(const Sound& sound, const std::optional<Sound::Loop>& loop)
    : channels_(sound.channels.size()), rate_(sound.rate) {
  const std::size_t length = loop ? loop->end : sound.channels.front().size();
  const std::size_t loop_frames = loop ? loop->end - loop->start : 0;
  end_ = (reach + length + reach) * one_frame;
  loop_length_ = loop_frames * one_frame;

  for (std::size_t channel = 0; channel < channels_.size(); ++channel) {
    auto& levels = channels_[channel];
    std::vector<float>& whole = levels.front();
    whole.resize(reach + length + 2 * reach);
    std::copy_n(sound.channels[channel].begin(), length, whole.begin() + reach);
    if (loop) {
      for (std::size_t i = reach + length; i < whole.size(); ++i) whole[i] = whole[i - loop_frames];
    }
    for (int level = 1; level < level_count; ++level) {
      levels[level] = at_half_rate(levels[level - 1]);
    }
  }
}

std::size_t SampleMap::bytes_for(const Sound& sound) {
  return 2 * sizeof(float) * sound.channels.size() * (sound.channels.front().size() + 3 * reach);
}

}  // namespace racksynth
