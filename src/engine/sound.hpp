// A decoded sound file, as modules receive it.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/input_error.hpp"

namespace racksynth {

struct Sound {
  struct Loop {
    std::size_t start = 0;
    std::size_t end = 0;  ///< One past the last frame.
  };

  std::vector<std::vector<float>> channels;  ///< One or two, of equal length, never empty.
  double rate = 48000;
  std::optional<float> root_key;
  std::optional<Loop> loop;
  std::optional<std::size_t> frame_size;  ///< Of a wavetable, when the file says.
};

/// Loads the file `name`, which is relative to the file `named_at`. Throws an InputError located
/// at `named_at` if it cannot, or if the samples would take more than `max_bytes`.
using SoundLoader = std::function<std::shared_ptr<const Sound>(
    const std::string& name, const Location& named_at, std::size_t max_bytes)>;

}  // namespace racksynth
