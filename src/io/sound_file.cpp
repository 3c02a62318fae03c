#include "io/sound_file.hpp"

#include <sndfile.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace racksynth {
namespace {

/// An unsigned little-endian field; bytes past the end count as zero.
std::uint32_t riff_field(std::string_view bytes, std::size_t offset, std::size_t size) {
  std::uint32_t value = 0;
  for (std::size_t i = 0; i < size && offset + i < bytes.size(); ++i) {
    value |= std::uint32_t{static_cast<unsigned char>(bytes[offset + i])} << (8 * i);
  }
  return value;
}

class SoundFileReader {
 public:
  SoundFileReader(std::filesystem::path path, Location named_at)
      : path_(std::move(path)), named_at_(std::move(named_at)) {
    std::error_code error;
    const auto status = std::filesystem::status(path_, error);
    if (error) refuse("cannot be opened: " + error.message());
    // Opening a pipe or a device could block for ever.
    if (!is_regular_file(status)) refuse("is not an ordinary file");

    // libsndfile keeps the reason for a failed open in a global.
    static std::mutex opening;
    const std::lock_guard lock(opening);
    file_.reset(sf_open(path_.c_str(), SFM_READ, &info_));
    if (!file_) refuse(std::string("cannot be read: ") + sf_strerror(nullptr));
  }

  Sound read(std::size_t max_bytes) {
    if (info_.channels > 2) {
      refuse("has " + std::to_string(info_.channels) + " channels; it must be mono or stereo");
    }
    check_whole();
    if (info_.frames <= 0) refuse("holds no sound");
    if (info_.frames == SF_COUNT_MAX) refuse("is damaged: its length cannot be found");
    if (static_cast<std::size_t>(info_.frames) > max_bytes / sizeof(float) / channels()) {
      refuse("is too large: it needs more than the " + std::to_string(max_bytes >> 20U) +
             " MiB that the patch has left");
    }
    Sound sound{.channels = std::vector<std::vector<float>>(channels()),
                .rate = static_cast<double>(info_.samplerate)};
    if (is_padded_24_bit()) {
      read_padded_24_bit(sound);
    } else {
      read_samples(sound);
    }
    if (sound.channels.back().empty()) refuse("holds no sound");
    bring_within_full_scale(sound);
    read_root_and_loop(sound);
    read_frame_size(sound);
    return sound;
  }

 private:
  struct Close {
    void operator()(SNDFILE* file) const { sf_close(file); }
  };

  [[noreturn]] void refuse(const std::string& reason) const {
    throw InputError(named_at_,
                     "the sound file " + in_quotes(path_.filename().string()) + " " + reason);
  }

  [[nodiscard]] std::size_t channels() const { return static_cast<std::size_t>(info_.channels); }
  [[nodiscard]] int container() const { return info_.format & SF_FORMAT_TYPEMASK; }
  [[nodiscard]] bool is_wav() const {
    return (container() == SF_FORMAT_WAV || container() == SF_FORMAT_WAVEX) &&
           (info_.format & SF_FORMAT_ENDMASK) != SF_ENDIAN_BIG;
  }

  [[nodiscard]] SF_CHUNK_ITERATOR* find_chunk(std::string_view id) const {
    SF_CHUNK_INFO wanted{};
    wanted.id_size = static_cast<unsigned>(id.copy(wanted.id, sizeof wanted.id - 1));
    return sf_get_chunk_iterator(file_.get(), &wanted);
  }

  /// The size that the header claims, or 0 if there is no such chunk.
  [[nodiscard]] std::size_t chunk_size(std::string_view id) const {
    SF_CHUNK_INFO found{};
    if (SF_CHUNK_ITERATOR* chunk = find_chunk(id)) sf_get_chunk_size(chunk, &found);
    return found.datalen;
  }

  [[nodiscard]] std::string chunk_bytes(std::string_view id, std::size_t most) const {
    std::string bytes(std::min(chunk_size(id), most), '\0');
    if (bytes.empty()) return bytes;
    SF_CHUNK_INFO found{.datalen = static_cast<unsigned>(bytes.size()), .data = bytes.data()};
    sf_get_chunk_data(find_chunk(id), &found);
    return bytes;
  }

  /// By the header, or 0 if it does not say. A compressed file counts its packets, which are fewer.
  [[nodiscard]] std::size_t claimed_frames(std::size_t data_bytes) const {
    if (container() == SF_FORMAT_AIFF) {
      std::string common = chunk_bytes("COMM", 6);
      std::reverse(common.begin(), common.end());  // The count is last, and big-endian.
      return riff_field(common, 0, 4);
    }
    const std::size_t block_bytes = riff_field(chunk_bytes("fmt ", 16), 12, 2);
    return is_wav() && block_bytes > 0 ? data_bytes / block_bytes : 0;
  }

  /// libsndfile reads what is left of a file that was cut short, and says nothing.
  void check_whole() const {
    // A program that writes to a pipe cannot know the length, and claims about the most it can.
    constexpr std::size_t unknown_length = 0x7F000000;
    const std::size_t claimed = chunk_size(is_wav() ? "data" : "SSND");
    if (claimed >= unknown_length) return;
    std::error_code error;
    if (std::cmp_greater(claimed_frames(claimed), info_.frames) ||
        claimed > std::filesystem::file_size(path_, error)) {
      refuse("is damaged: it ends before its sound does");
    }
  }

  /// 24-bit samples in 4-byte words, which libsndfile may take for packed or for 32-bit ones.
  [[nodiscard]] bool is_padded_24_bit() const {
    const int encoding = info_.format & SF_FORMAT_SUBMASK;
    if (!is_wav() || (encoding != SF_FORMAT_PCM_24 && encoding != SF_FORMAT_PCM_32)) return false;
    const std::string format = chunk_bytes("fmt ", 20);
    const std::uint32_t bits = riff_field(format, container() == SF_FORMAT_WAVEX ? 18 : 14, 2);
    return bits == 24 && riff_field(format, 12, 2) == 4 * channels();
  }

  void read_padded_24_bit(Sound& sound) const {
    const std::size_t frame_bytes = 4 * channels();
    const std::string data =
        chunk_bytes("data", static_cast<std::size_t>(info_.frames) * frame_bytes);
    const std::size_t count = data.size() / frame_bytes * channels();
    // The standard puts the spare byte lowest, but some programs put it highest.
    bool low_byte_used = false;
    bool high_byte_spare = true;
    for (std::size_t i = 0; i < count; ++i) {
      const std::uint32_t word = riff_field(data, 4 * i, 4);
      low_byte_used = low_byte_used || (word & 0xFFU) != 0;
      high_byte_spare = high_byte_spare && (word >> 24U == 0 || word >> 23U == 0x1FF);
    }
    const unsigned shift = low_byte_used && high_byte_spare ? 8 : 0;
    for (std::size_t i = 0; i < count; ++i) {
      const auto sample = static_cast<std::int32_t>(riff_field(data, 4 * i, 4) << shift);
      sound.channels[i % channels()].push_back(static_cast<float>(sample) * 0x1p-31F);
    }
  }

  void read_samples(Sound& sound) const {
    constexpr sf_count_t piece_frames = 4096;
    std::vector<float> piece(piece_frames * channels());
    for (auto& channel : sound.channels) channel.reserve(static_cast<std::size_t>(info_.frames));
    for (sf_count_t left = info_.frames; left > 0;) {
      const sf_count_t got =
          sf_readf_float(file_.get(), piece.data(), std::min(left, piece_frames));
      if (sf_error(file_.get()) != SF_ERR_NO_ERROR) {
        refuse(std::string("is damaged: ") + sf_strerror(file_.get()));
      }
      if (got <= 0) {
        // The length of an MP3 file may be only an estimate.
        if (container() == SF_FORMAT_MPEG) return;
        refuse("is damaged: it ends before its sound does");
      }
      for (std::size_t c = 0; c < channels(); ++c) {
        for (std::size_t i = 0; std::cmp_less(i, got); ++i) {
          sound.channels[c].push_back(piece[i * channels() + c]);
        }
      }
      left -= got;
    }
  }

  void bring_within_full_scale(Sound& sound) const {
    float peak = 0;
    for (const auto& channel : sound.channels) {
      for (const float sample : channel) {
        if (!std::isfinite(sample)) refuse("is damaged: it holds a sample that is not finite");
        peak = std::max(peak, std::abs(sample));
      }
    }
    if (peak <= 1) return;
    for (auto& channel : sound.channels) {
      for (float& sample : channel) sample /= peak;
    }
  }

  void read_root_and_loop(Sound& sound) const {
    SF_INSTRUMENT instrument{};
    if (sf_command(file_.get(), SFC_GET_INSTRUMENT, &instrument, sizeof instrument) != SF_TRUE) {
      return;
    }
    // Editors that store only a loop leave the key at 0.
    if (instrument.basenote > 0) {
      // WAV says how sharp the recording is; AIFF says how much sharper to play it.
      const float semitones = static_cast<float>(instrument.detune) / (is_wav() ? 100.0F : -100.0F);
      sound.root_key = static_cast<float>(instrument.basenote) + semitones;
    }
    const auto& loop = instrument.loops[0];
    // Some editors write an end one past the last frame.
    const std::size_t end = std::min<std::size_t>(loop.end, sound.channels.front().size());
    if (instrument.loop_count > 0 && loop.mode != SF_LOOP_NONE && loop.start < end) {
      sound.loop = Sound::Loop{loop.start, end};
    }
  }

  /// Serum writes the size as text after "<!>", and Surge as a number after a version.
  void read_frame_size(Sound& sound) const {
    if (!is_wav()) return;
    std::size_t size = riff_field(chunk_bytes("srge", 8), 4, 4);
    const std::string text = chunk_bytes("clm ", 16);
    if (text.starts_with("<!>")) std::from_chars(text.data() + 3, text.data() + text.size(), size);
    if (size > 0) sound.frame_size = size;
  }

  std::filesystem::path path_;
  Location named_at_;
  SF_INFO info_{};
  std::unique_ptr<SNDFILE, Close> file_;
};

}  // namespace

Sound read_sound_file(const std::filesystem::path& file, const Location& named_at,
                      std::size_t max_bytes) {
  return SoundFileReader(file, named_at).read(max_bytes);
}

std::shared_ptr<const Sound> load_sound_file(const std::string& name, const Location& named_at,
                                             std::size_t max_bytes) {
  const std::filesystem::path file = std::filesystem::path(named_at.file).parent_path() / name;
  return std::make_shared<const Sound>(read_sound_file(file, named_at, max_bytes));
}

}  // namespace racksynth
