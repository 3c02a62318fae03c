// Files that other programs wrote, with the values that their sources give.
#include <map>

#include "io/sound_file.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/player.hpp"

namespace racksynth::test {
namespace {

Sound public_sound(const std::filesystem::path& file) {
  return read_sound_file(file, {}, std::size_t{64} << 20U);
}

Samples public_note(const std::string& type, const std::filesystem::path& file, float key,
                    double settle_seconds = 0, Settings settings = {}) {
  settings.emplace_back("file", file.string());
  Patch patch;
  patch.voice("osc", type, settings);
  return held_note(patch, key, 0.25, settle_seconds, {.load_sound = load_sound_file});
}

}  // namespace

TEST_CASE("Every variant of the WAV header gives the samples that were stored") {
  const auto folder = shared_data("wav-formats");
  if (!folder) return;
  struct Stored {
    double full_scale;
    std::vector<double> interleaved;
  };
  const Stored mono16{0x1p15, {2, -3, 5, -7}};
  const Stored padded24{0x1p23, {-96, 23052, 8388607, -8360672}};
  const Stored stereo32{0x1p31, {19, -229373, 33587161, -2147483497}};
  const Stored floats{16411, {2, 3, -16411, 1019}};
  const std::map<std::string, Stored> files = {
      {"nonstandard-01", {1, {0, 0}}},
      {"nonstandard-02", stereo32},
      {"pcmwaveformat-16bit-44100Hz-mono-extra", mono16},
      {"pcmwaveformat-16bit-44100Hz-mono", mono16},
      {"pcmwaveformat-24bit-4byte-48kHz-stereo", padded24},
      {"pcmwaveformat-8bit-44100Hz-mono", {0x1p7, {19, -53, 89, -127}}},
      {"waveformatex-16bit-44100Hz-mono-extra", mono16},
      {"waveformatex-16bit-44100Hz-mono", mono16},
      {"waveformatex-16bit-44100Hz-stereo", {0x1p15, {2, -3, 5, -7, 11, -13, 17, -19}}},
      {"waveformatex-8bit-11025Hz-mono", {0x1p7, {-128, -128, -128, -128}}},
      {"waveformatex-ieeefloat-44100Hz-mono", floats},
      {"waveformatextensible-24bit-192kHz-mono", {0x1p23, {-17, 4194319, -6291437, 8355817}}},
      {"waveformatextensible-24bit-4byte-48kHz-stereo", padded24},
      {"waveformatextensible-32bit-48kHz-stereo", stereo32},
      {"waveformatextensible-ieeefloat-44100Hz-mono", floats}};
  for (const auto& [name, stored] : files) {
    INFO(name);
    const Sound sound = public_sound(*folder / (name + ".wav"));
    const std::size_t channels = sound.channels.size();
    REQUIRE(channels * sound.channels[0].size() == stored.interleaved.size());
    for (std::size_t i = 0; i < stored.interleaved.size(); ++i) {
      CHECK_THAT(sound.channels[i % channels][i / channels] * stored.full_scale,
                 WithinRel(stored.interleaved[i], 1e-6));
    }
    CHECK(peak(public_note("sampler", *folder / (name + ".wav"), 60)) < 1.3);
  }
  CHECK(public_sound(*folder / "pop.wav").channels[0].size() == 100);
}

TEST_CASE("Root keys, loops and frame sizes come from the chunks that hold them") {
  const auto folder = shared_data("wav-loops");
  if (!folder) return;
  CHECK(public_sound(*folder / "root_key_38.wav").root_key == 38);
  CHECK(public_sound(*folder / "root_key_62.wav").root_key == 62);
  CHECK_FALSE(public_sound(*folder / "root_key_62.wav").loop);
  CHECK(public_sound(*folder / "clm.wav").frame_size == 256);
  CHECK(public_sound(*folder / "surge.wav").frame_size == 256);

  const Sound::Loop flute = public_sound(*folder / "looped_flute.wav").loop.value_or(Sound::Loop{});
  CHECK(flute.start == 77554);
  CHECK(flute.end == 186582);
  const Sound overlong = public_sound(*folder / "wavetable_with_loop_at_endings.wav");
  CHECK(overlong.loop.value_or(Sound::Loop{}).end == 4096);
  CHECK_FALSE(overlong.root_key);
}

TEST_CASE("Looped files go on sounding, and tables of frames play at the note's pitch") {
  const auto folder = shared_data("wav-loops");
  if (!folder) return;
  const auto flute = *folder / "looped_flute.wav";
  CHECK_THAT(decibels(rms(public_note("sampler", flute, 60, 10)) /
                      rms(public_note("sampler", flute, 60, 2))),
             WithinAbs(0, 6));
  const auto all_loop = *folder / "wavetable_with_loop_at_endings.wav";
  CHECK_THAT(decibels(rms(public_note("sampler", all_loop, 60, 1)) /
                      rms(public_sound(all_loop).channels.front())),
             WithinAbs(0, 0.5));
  for (const char* name : {"clm.wav", "surge.wav"}) {
    for (const double position : {0.0, 1.0}) {
      const Samples sound =
          public_note("wavetable", *folder / name, 69, 0, {{"position", position}});
      CHECK(std::abs(cents(strongest_hz(sound), 440)) < 0.1);
    }
  }
}

TEST_CASE("Single cycles play in tune, with their own harmonics and no aliases") {
  const auto folder = shared_data("single-cycle-akwf");
  if (!folder) return;
  int played = 0;
  for (const auto& entry : std::filesystem::directory_iterator(*folder)) {
    if (entry.path().extension() != ".wav") continue;
    INFO(entry.path());
    const Samples cycle = public_sound(entry.path()).channels[0];
    Samples repeated;
    for (int n = 0; n < 40; ++n) repeated.insert(repeated.end(), cycle.begin(), cycle.end());
    const Samples sound = public_note("wavetable", entry.path(), 96);
    for (int h = 1; h <= 4; ++h) {
      CHECK_THAT(amplitude_at(sound, h * key_hz(96)),
                 WithinAbs(amplitude_at(repeated, h, 600), 1e-3));
    }
    const double alias = strongest_other(sound, harmonics_of(key_hz(96)), 10000);
    CHECK(decibels(alias / amplitude_at(sound, key_hz(96))) < -70);
    ++played;
  }
  CHECK(played == 12);
}

}  // namespace racksynth::test
