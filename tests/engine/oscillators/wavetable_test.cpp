#include "oscillator_support.hpp"

namespace racksynth::test {
namespace {

/// The Fourier series of each built-in wave, with pwm at a width of 0.2.
double ideal_table_harmonic(const std::string& wave, int h) {
  const double angle = std::numbers::pi * h;
  if (wave == "saw") return 2 / angle;
  if (wave == "square") return h % 2 * 4 / angle;
  if (wave == "triangle") return h % 2 * 8 / (angle * angle);
  if (wave == "pwm") return std::abs(4 / angle * std::sin(0.2 * angle));
  return h == 1 ? 1 : 0;
}

/// Cycles of `length` frames, the nth of which is the harmonic `harmonics[n]` alone.
Samples harmonic_cycles(std::size_t length, const std::vector<int>& harmonics) {
  Samples frames;
  for (const int h : harmonics) {
    const Samples cycle = sine(h, 1, 1, static_cast<double>(length));
    frames.insert(frames.end(), cycle.begin(), cycle.end());
  }
  return frames;
}

}  // namespace

TEST_CASE("Built-in tables have ideal harmonics, and aliases 70 dB down, up to C7") {
  const std::string wave = GENERATE("saw", "square", "triangle", "pwm");
  const auto [rate, key] = GENERATE(table<double, float>({{48000, 96},
                                                          {48000, 89.5},
                                                          {48000, 61},
                                                          {48000, 30},
                                                          {44100, 96},
                                                          {44100, 78},
                                                          {192000, 96}}));
  CAPTURE(wave, rate, key);
  const Patch patch = lone("wavetable", {{"wave", wave}, {"pulse_width", 0.2}});
  const Samples sound = held_note(patch, key, key < 40 ? 1 : 0.2, 0.01, {.rate = rate});
  const double hz = key_hz(key);
  for (int h = 1; h * hz < 10000; h += 1 + h / 8) {
    const double ideal = ideal_table_harmonic(wave, h);
    CHECK_THAT(amplitude_at(sound, h * hz, rate), WithinAbs(ideal, 0.01 * ideal + 1e-5));
  }
  const double alias = strongest_other(sound, harmonics_of(hz, rate), rate / 2, rate);
  CHECK(decibels(alias / ideal_table_harmonic(wave, 1)) < -70);
}

TEST_CASE("The table's sine is pure, and inverse_sine is upside down") {
  const auto [wave, sign] =
      GENERATE(table<std::string, double>({{"sine", 1}, {"inverse_sine", -1}}));
  const Patch patch = lone("wavetable", {{"wave", wave}, {"frequency", 997}, {"level", 0.5}});
  const Samples sound = whole_note(patch, 60, 0.1, {.rate = exact_rate}).left;
  CHECK(decibels(largest_difference(sound,
                                    sine(997, 0.5 * sign, sound.size() / exact_rate, exact_rate)) /
                 0.5) < -100);
}

TEST_CASE("The pwm wave is high for its width, and has no DC") {
  const Patch patch =
      lone("wavetable", {{"wave", "pwm"}, {"pulse_width", 0.25}, {"frequency", 64}});
  const Samples sound = whole_note(patch, 60, 0.02, {.rate = exact_rate}).left;
  CHECK_THAT(sound[128], WithinAbs(1.5, 0.01));
  CHECK_THAT(sound[640], WithinAbs(-0.5, 0.01));
}

TEST_CASE("A single cycle of any length keeps its shape, less its DC") {
  const std::size_t length = GENERATE(8, 37, 600, 2048, 10007);
  CAPTURE(length);
  const auto shape = [](double turns) {
    return 0.5 * std::sin(full_turn * turns) + 0.25 * std::cos(3 * full_turn * turns + 1);
  };
  const Samples cycle =
      sampled(length, static_cast<double>(length), [&](double t) { return 0.1 + shape(t); });
  const Patch patch = lone("wavetable", {{"file", "a"}, {"frequency", 200}});
  const auto options = with_sounds({{"a", {.channels = {cycle}, .root_key = 30}}}, exact_rate);
  const Samples sound = whole_note(patch, 60, 0.02, options).left;
  const auto ideal = [&](double t) { return shape(200 * t); };
  CHECK(largest_difference(sound, sampled(sound.size(), exact_rate, ideal)) < 1e-4);
}

TEST_CASE("A cycle as bright as an impulse still has its aliases 70 dB down") {
  const float key = GENERATE(45.0F, 70.0F, 96.0F);
  Samples impulse(2048);
  impulse[0] = 1;
  const Samples sound = held_note(lone("wavetable", {{"file", "a"}}), key, 0.5, 0.01,
                                  with_sounds({{"a", {.channels = {impulse}}}}));
  CHECK_THAT(amplitude_at(sound, key_hz(key)), WithinRel(2.0 / 2048, 0.01));
  CHECK(decibels(strongest_other(sound, harmonics_of(key_hz(key)), 24000) * 1024) < -70);
}

TEST_CASE("Position blends the two nearest cycles of a table") {
  const bool size_in_file = GENERATE(true, false);
  Sound table{.channels = {harmonic_cycles(100, {1, 2, 3})}, .frame_size = size_in_file ? 100 : 50};
  const auto levels_at = [&](double position) {
    Settings settings = {{"file", "a"}, {"position", position}};
    if (!size_in_file) settings.emplace_back("frame_size", 100);
    const Samples sound =
        held_note(lone("wavetable", settings), 69, 0.1, 0.01, with_sounds({{"a", table}}));
    return Samples{static_cast<float>(amplitude_at(sound, 440)),
                   static_cast<float>(amplitude_at(sound, 880)),
                   static_cast<float>(amplitude_at(sound, 1320))};
  };
  CHECK(largest_difference(levels_at(0), Samples{1, 0, 0}) < 1e-3);
  CHECK(largest_difference(levels_at(0.125), Samples{0.75, 0.25, 0}) < 1e-3);
  CHECK(largest_difference(levels_at(0.75), Samples{0, 0.5, 0.5}) < 1e-3);
  CHECK(largest_difference(levels_at(1), Samples{0, 0, 1}) < 1e-3);
}

TEST_CASE("Position at audio rate follows its modulator frame by frame") {
  Patch patch;
  patch.voice("sweep", "additive", {{"frequency", 700}});
  patch.voice("osc", "wavetable", {{"file", "a"}, {"frequency", 100}, {"position", 0.5}})
      .mod("position", "sweep", 0.5);
  const Sound table{.channels = {harmonic_cycles(64, {1, 2, 3})}, .frame_size = 64};
  const Samples sound = whole_note(patch, 60, 0.05, with_sounds({{"a", table}}, exact_rate)).left;
  const auto ideal = [](double t) {
    const double along = 1 + std::sin(full_turn * 700 * t);
    double sum = 0;
    for (int n = 0; n < 3; ++n) {
      sum += std::max(1 - std::abs(along - n), 0.0) * std::sin(full_turn * 100 * (n + 1) * t);
    }
    return sum;
  };
  CHECK(largest_difference(sound, sampled(sound.size(), exact_rate, ideal)) < 3e-4);
}

TEST_CASE("A stereo cycle plays in stereo") {
  const Sound cycle{.channels = {harmonic_cycles(600, {1}), harmonic_cycles(600, {2})}};
  const auto sound =
      whole_note(lone("wavetable", {{"file", "a"}}), 69, 0.1, with_sounds({{"a", cycle}}));
  CHECK_THAT(amplitude_at(sound.left, 440), WithinAbs(1, 1e-3));
  CHECK_THAT(amplitude_at(sound.right, 880), WithinAbs(1, 1e-3));
  CHECK(amplitude_at(sound.right, 440) < 1e-4);
}

TEST_CASE("A table bent through its levels and past the Nyquist frequency does not click") {
  const Samples sound = bent_note(lone("wavetable", {{"wave", "saw"}, {"pitch", 24}}), 83, 36, 0.5);
  CHECK(decibels(low_band_peak(sound)) < -60);
  CHECK(peak(SampleView(sound).last(256)) == 0);
}

TEST_CASE("A table that cannot be cut into cycles is refused with the cause") {
  const auto options =
      with_sounds({{"short", {.channels = {Samples(2)}}}, {"long", {.channels = {Samples(8192)}}}});
  const auto refusal = [&](const Settings& settings) {
    return refusal_of(lone("wavetable", settings), options);
  };
  CHECK_THAT(refusal({{"file", "short"}}), ContainsSubstring("samples, not 2"));
  CHECK_THAT(refusal({{"file", "long"}, {"frame_size", 9000}}), ContainsSubstring("file's 8192"));
  CHECK_THAT(refusal({{"file", "long"}, {"frame_size", 4}}), ContainsSubstring("1024 frames"));
  CHECK_THAT(refusal({{"frame_size", 256}}), ContainsSubstring("needs a \"file\""));
}

}  // namespace racksynth::test
