// Reads sound files through libsndfile. Never used on the audio thread.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>

#include "engine/input_error.hpp"
#include "engine/sound.hpp"

namespace racksynth {

/// Decodes a mono or stereo file, with its root key, loop and wavetable frame size if it has them.
/// A floating-point file that goes past full scale is scaled down to it.
///
/// Throws an InputError located at `named_at` if the file is missing, damaged or empty, holds a
/// sample that is not finite, or would take more than `max_bytes` as floats.
Sound read_sound_file(const std::filesystem::path& file, const Location& named_at,
                      std::size_t max_bytes);

/// The SoundLoader for patches on disk: `name` is relative to the folder of `named_at.file`.
std::shared_ptr<const Sound> load_sound_file(const std::string& name, const Location& named_at,
                                             std::size_t max_bytes);

}  // namespace racksynth
