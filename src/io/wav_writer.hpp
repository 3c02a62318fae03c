// Writes a 32-bit float stereo WAV file, whole or not at all. Never on the audio thread.
#pragma once

#include <sndfile.h>

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace racksynth {

/// The same sound gives the same bytes. Every failure throws an InputError that names the file.
class WavWriter {
 public:
  /// What fits under the format's limit of 4 GiB.
  static constexpr std::int64_t max_frames = ((std::int64_t{1} << 32) - 4096) / 8;

  WavWriter(std::filesystem::path file, int rate);
  WavWriter(const WavWriter&) = delete;
  WavWriter& operator=(const WavWriter&) = delete;
  /// Unless finish() has succeeded, whatever had the file's name before is left as it was.
  ~WavWriter();

  /// The two are of one length.
  void write(std::span<const float> left, std::span<const float> right);
  void finish();

 private:
  struct Close {
    void operator()(SNDFILE* sound) const;
  };

  void flush();
  [[noreturn]] void fail(const std::string& reason) const;

  std::filesystem::path file_;
  std::filesystem::path destination_;  ///< `file_`, with links followed.
  std::filesystem::path unfinished_;   ///< Empty when writing straight to a device.
  std::unique_ptr<SNDFILE, Close> sound_;
  std::vector<float> interleaved_;
};

}  // namespace racksynth
