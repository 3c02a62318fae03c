#include "io/wav_writer.hpp"

#include <unistd.h>

#include <system_error>
#include <utility>

#include "engine/input_error.hpp"

namespace racksynth {
namespace {

constexpr std::size_t wav_buffer_samples = std::size_t{1} << 15U;

}  // namespace

void WavWriter::Close::operator()(SNDFILE* sound) const { sf_close(sound); }

WavWriter::WavWriter(std::filesystem::path file, int rate) : file_(std::move(file)) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::file_status status = fs::status(file_, error);
  if (fs::is_directory(status)) fail("it is a folder");
  if (fs::is_fifo(status)) fail("a WAV file cannot be written to a pipe");
  // Renaming over something like /dev/null would replace it.
  if (!fs::is_other(status)) {
    destination_ = fs::weakly_canonical(file_, error);
    if (error) fail(error.message());
    unfinished_ = destination_.parent_path() / (".racksynth-" + std::to_string(getpid()) + ".part");
  }

  SF_INFO info{.samplerate = rate, .channels = 2, .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
  sound_.reset(sf_open((unfinished_.empty() ? file_ : unfinished_).c_str(), SFM_WRITE, &info));
  if (!sound_) {
    fs::remove(unfinished_, error);
    fail(sf_strerror(nullptr));
  }
  // The PEAK chunk has the time of day in it.
  sf_command(sound_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
}

WavWriter::~WavWriter() {
  std::error_code ignored;
  std::filesystem::remove(unfinished_, ignored);
}

void WavWriter::write(std::span<const float> left, std::span<const float> right) {
  const std::size_t start = interleaved_.size();
  interleaved_.resize(start + 2 * left.size());
  float* frames = interleaved_.data() + start;
  for (std::size_t i = 0; i < left.size(); ++i) {
    frames[2 * i] = left[i];
    frames[2 * i + 1] = right[i];
  }
  if (interleaved_.size() >= wav_buffer_samples) flush();
}

void WavWriter::flush() {
  const auto count = static_cast<sf_count_t>(interleaved_.size());
  if (sf_write_float(sound_.get(), interleaved_.data(), count) != count) {
    fail(sf_strerror(sound_.get()));
  }
  interleaved_.clear();
}

void WavWriter::finish() {
  flush();
  if (const int code = sf_close(sound_.release()); code != 0) fail(sf_error_number(code));
  if (unfinished_.empty()) return;
  std::error_code error;
  std::filesystem::rename(unfinished_, destination_, error);
  if (error) fail(error.message());
  unfinished_.clear();
}

void WavWriter::fail(const std::string& reason) const {
  throw InputError({file_.string()}, "cannot write it: " + reason);
}

}  // namespace racksynth
