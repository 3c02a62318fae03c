#include "io/sound_file.hpp"

#include <sndfile.h>
#include <sys/stat.h>

#include <limits>

#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/spectrum.hpp"

namespace racksynth::test {
namespace {

constexpr std::size_t ample_bytes = std::size_t{64} << 20U;

std::filesystem::path write_sound(const ScratchDir& folder, int format, const Samples& samples,
                                  int channels = 1, SF_INSTRUMENT* instrument = nullptr) {
  auto path = folder.path() / "sound";
  SF_INFO info{.samplerate = 22050, .channels = channels, .format = format};
  const std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file(sf_open(path.c_str(), SFM_WRITE, &info),
                                                         sf_close);
  REQUIRE(file);
  if (instrument != nullptr)
    sf_command(file.get(), SFC_SET_INSTRUMENT, instrument, sizeof *instrument);
  sf_write_float(file.get(), samples.data(), static_cast<sf_count_t>(samples.size()));
  return path;
}

std::string sound_refusal(const std::filesystem::path& file, std::size_t max_bytes = ample_bytes) {
  try {
    read_sound_file(file, {"patch.toml", 7, 3}, max_bytes);
  } catch (const InputError& error) {
    CHECK_THAT(error.what(), ContainsSubstring("patch.toml:7:3"));
    return error.reason();
  }
  return "";
}

}  // namespace

TEST_CASE("Common formats are read at their own rate") {
  const auto [format, tolerance] =
      GENERATE(table<int, double>({{SF_FORMAT_WAV | SF_FORMAT_PCM_16, 1e-4},
                                   {SF_FORMAT_WAVEX | SF_FORMAT_PCM_24, 1e-6},
                                   {SF_FORMAT_WAV | SF_FORMAT_ULAW, 0.02},
                                   {SF_FORMAT_RF64 | SF_FORMAT_FLOAT, 1e-9},
                                   {SF_FORMAT_AIFF | SF_FORMAT_PCM_24, 1e-6},
                                   {SF_FORMAT_FLAC | SF_FORMAT_PCM_16, 1e-4},
                                   {SF_FORMAT_OGG | SF_FORMAT_VORBIS, 0.1}}));
  CAPTURE(format);
  const ScratchDir folder;
  const Samples tone = sine(440, 0.5, 0.5, 22050);
  const Sound sound = read_sound_file(write_sound(folder, format, tone), {}, ample_bytes);
  REQUIRE(sound.channels.size() == 1);
  CHECK(sound.rate == 22050);
  CHECK(largest_difference(sound.channels[0], tone) < tolerance);
}

TEST_CASE("A file's root key includes its fine tuning, and its loop ends after the last frame") {
  const ScratchDir folder;
  SF_INSTRUMENT instrument{.basenote = 57, .detune = 25, .loop_count = 1};
  instrument.loops[0] = {SF_LOOP_FORWARD, 10, 90, 0};
  const auto path =
      write_sound(folder, SF_FORMAT_WAV | SF_FORMAT_PCM_16, Samples(100), 1, &instrument);
  const Sound sound = read_sound_file(path, {}, ample_bytes);
  CHECK(sound.root_key == 57.25F);
  CHECK(sound.loop.value_or(Sound::Loop{}).start == 10);
  CHECK(sound.loop.value_or(Sound::Loop{}).end == 90);
}

TEST_CASE("A name is relative to the file that gives it") {
  const ScratchDir folder;
  write_sound(folder, SF_FORMAT_WAV | SF_FORMAT_FLOAT, {0.5F, -0.25F}, 2);
  const Location patch{folder.write("patches/a.toml", "").string()};
  CHECK(load_sound_file("../sound", patch, ample_bytes)->channels ==
        std::vector<Samples>{{0.5F}, {-0.25F}});
}

TEST_CASE("A file that was cut short is refused") {
  const int format = GENERATE(as<int>(), SF_FORMAT_WAV, SF_FORMAT_AIFF, SF_FORMAT_FLAC);
  const std::size_t missing_bytes = GENERATE(10, 3000);
  CAPTURE(format, missing_bytes);
  const ScratchDir folder;
  const auto path = write_sound(folder, format | SF_FORMAT_PCM_16, sine(440, 0.5, 1));
  std::filesystem::resize_file(path, std::filesystem::file_size(path) - missing_bytes);
  CHECK_THAT(sound_refusal(path), ContainsSubstring("damaged"));
}

TEST_CASE("A WAV file that was written to a pipe is read to its end") {
  const ScratchDir folder;
  std::string bytes =
      contents_of(write_sound(folder, SF_FORMAT_WAV | SF_FORMAT_PCM_16, Samples(100)));
  bytes.replace(bytes.find("data") + 4, 4, "\xFF\xFF\xFF\xFF");
  CHECK(read_sound_file(folder.write("piped.wav", bytes), {}, ample_bytes).channels[0].size() ==
        100);
}

TEST_CASE("A file that cannot be played is refused with the cause and the patch's line") {
  const ScratchDir folder;
  constexpr int floats = SF_FORMAT_WAV | SF_FORMAT_FLOAT;
  CHECK_THAT(sound_refusal(folder.path() / "absent.wav"),
             ContainsSubstring("\"absent.wav\" cannot be opened: No such file"));
  CHECK_THAT(sound_refusal(folder.write("text.wav", "These are only words.")),
             ContainsSubstring("cannot be read"));
  CHECK_THAT(sound_refusal(folder.write("empty.wav", "")), ContainsSubstring("cannot be read"));
  CHECK_THAT(sound_refusal(write_sound(folder, floats, {})), ContainsSubstring("no sound"));
  CHECK_THAT(sound_refusal(write_sound(folder, floats, Samples(6), 6)),
             ContainsSubstring("6 channels"));
  CHECK_THAT(sound_refusal(write_sound(folder, floats, Samples(1001)), 4000),
             ContainsSubstring("too large"));
  for (const float bad :
       {std::numeric_limits<float>::quiet_NaN(), std::numeric_limits<float>::infinity()}) {
    CHECK_THAT(sound_refusal(write_sound(folder, floats, {0, bad})),
               ContainsSubstring("not finite"));
  }
  REQUIRE(mkfifo((folder.path() / "pipe").c_str(), 0600) == 0);
  CHECK_THAT(sound_refusal(folder.path() / "pipe"), ContainsSubstring("not an ordinary file"));
}

}  // namespace racksynth::test
