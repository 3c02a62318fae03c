#include "dsf_reference.hpp"

namespace racksynth::test {

TEST_CASE("The closed form is within 116 dB of the sum, up to a ratio of 1") {
  const double ratio = GENERATE(0, 0.3, 0.9, 0.99, 0.9999, 0.9999999, 1);
  Summation sum = GENERATE(
      Summation{.carrier_hz = 31, .sidebands = 1024},
      Summation{.carrier_hz = 440, .comb_angle = 0.3125, .comb_phase = 0.125, .sidebands = 800},
      Summation{.carrier_hz = 1000,
                .m = 3,
                .c = 8,
                .m_offset = 2,
                .comb_angle = -1.75,
                .sidebands = 7,
                .two_sided = true},
      Summation{.carrier_hz = 700, .m = -0.25, .comb_phase = 0.5, .sidebands = 300},
      Summation{.carrier_hz = 9000,
                .m = 0,
                .m_offset = 61,
                .comb_angle = 0.015625,
                .sidebands = 1024,
                .two_sided = true},
      Summation{.carrier_hz = 500, .sidebands = 0, .two_sided = true});
  sum.ratio = ratio;
  CAPTURE(ratio, sum.carrier_hz);
  // Every frame of the first pulse, where the series' denominator is smallest; then a scattering.
  const auto ideal = [&](double t) { return sum.at(t); };
  CHECK(summation_error_db(summation_note(sum.settings(), 0.002), ideal) < -116);
  CHECK(summation_error_db(summation_note(sum.settings(), 0.25), ideal, 37) < -116);
}

TEST_CASE("At 48 kHz nothing but the partials comes within 116 dB") {
  const double ratio = GENERATE(0.5, 0.99, 1);
  const Patch patch =
      lone("dsf", {{"amplitude_ratio", ratio}, {"sidebands", 1024}, {"comb_angle", 0.37}});
  const Samples sound = held_note(patch, 57.3F, 1);
  CHECK(decibels(strongest_other(sound, harmonics_of(key_hz(57.3F)), 24000) / rms(sound)) < -116);
}

TEST_CASE("The error stays 116 dB down while the ratio moves at audio rate through 1") {
  const Summation sum{.carrier_hz = 128, .ratio = 0.9, .comb_angle = 0.25, .sidebands = 100};
  Patch patch;
  patch.voice("ramp", "phasor", {{"frequency", 64}});
  patch
      .voice("osc", "dsf",
             Summation{.carrier_hz = 128, .ratio = 0.875, .comb_angle = 0.25, .sidebands = 100}
                 .settings())
      .mod("amplitude_ratio", "ramp", 0.25);
  const auto ideal = [&](double t) {
    Summation now = sum;
    now.ratio = std::min(0.875 + 0.25 * std::fmod(64 * t, 1), 1.0);
    return now.at(t);
  };
  CHECK(summation_error_db(whole_note(patch, 60, 0.03, {.rate = exact_rate}), ideal) < -116);
}

TEST_CASE("The level is steady whatever the ratio and the number of sidebands") {
  const double ratio = GENERATE(0, 0.7, 0.99, 1);
  const int sidebands = GENERATE(1, 30, 1024);
  const auto sound = summation_note(
      Summation{.ratio = ratio, .comb_angle = 0.4, .sidebands = sidebands}.settings(), 0.125);
  CHECK_THAT(std::hypot(rms(sound.left), rms(sound.right)), WithinRel(std::sqrt(0.5), 1e-3));
}

TEST_CASE("A bend takes partials across the Nyquist frequency without a click") {
  const float semitones = GENERATE(12.0F, -12.0F);
  const double m = GENERATE(0.01, 0.5);
  const Patch patch = lone("dsf", {{"amplitude_ratio", 1}, {"sidebands", 1024}, {"m", m}});
  CAPTURE(semitones, m);
  CHECK(decibels(low_band_peak(bent_note(patch, 114 - semitones / 2, semitones, 0.3))) < -60);
}

TEST_CASE("A carrier past the Nyquist frequency leaves only the sidebands below it") {
  Summation sum{
      .carrier_hz = 20000, .m = -0.125, .ratio = 0.9, .comb_angle = 0.25, .sidebands = 40};
  const Samples sound = whole_note(lone("dsf", sum.settings({{"ratio", 1.5}})), 60, 0.1).left;
  // 30 kHz, less 3750 Hz for each sideband: the second is the first that is heard.
  CHECK(amplitude_at(sound, 48000 - 30000) < 1e-6);
  CHECK(amplitude_at(sound, 48000 - 26250) < 1e-6);
  CHECK(amplitude_at(sound, 18750) > 0.05);

  sum.m = 1;
  CHECK(peak(whole_note(lone("dsf", sum.settings({{"ratio", 1.5}})), 60, 0.1).left) < 1e-6);
}

TEST_CASE("A spacing of 0 gives one sine at the usual level, and so does c = 0") {
  const bool two_sided = GENERATE(false, true);
  const double ratio = GENERATE(0.5, 1);
  const auto [m, c] = GENERATE(table<double, double>({{0, 1}, {1, 0}, {0, 0}}));
  const Summation sum{.m = m, .c = c, .ratio = ratio, .sidebands = 1024, .two_sided = two_sided};
  const Summation carrier{.sidebands = 0};
  CHECK(summation_error_db(summation_note(sum.settings()),
                           [&](double t) { return carrier.at(t); }) < -116);
}

TEST_CASE("With phase_shift the combs travel at comb_phase times pi a second") {
  const Summation sum{.ratio = 0.8, .comb_angle = 0.25, .comb_phase = -3};
  const auto ideal = [&](double t) {
    Summation now = sum;
    now.comb_phase = -3 * t;
    return now.at(t);
  };
  CHECK(summation_error_db(summation_note(sum.settings({{"phase_shift", true}}), 2), ideal, 101) <
        -116);
}

TEST_CASE("Each stereo mode and spread gives its mix of the two combs") {
  using Z = std::complex<double>;
  const Summation sum{.ratio = 0.8, .comb_angle = 0.25};
  const auto error = [&](const Settings& settings, Z from_re, Z from_im) {
    return summation_error_db(summation_note(sum.settings(settings)), [&](double t) {
      return sum.at(t).real() * from_re + sum.at(t).imag() * from_im;
    });
  };
  CHECK(error({{"stereo", "ms"}}, {1, 1}, {1, -1}) < -116);
  CHECK(error({{"stereo", "sm"}}, {1, -1}, {1, 1}) < -116);
  CHECK(error({{"spread", 0}}, {0.5, 0.5}, {0.5, 0.5}) < -116);
  CHECK(error({{"spread", -1}}, {0, 1}, {1, 0}) < -116);
  CHECK(error({{"stereo", "ms"}, {"spread", 0}, {"level", 0.5}}, {0.5, 0.5}, {0, 0}) < -116);
}

TEST_CASE("alternate swaps the channels at each new note") {
  Player player(lone("dsf", {{"alternate", true}}));
  std::vector<bool> on_left;
  for (int n = 0; n < 4; ++n) {
    const NoteId id = player.note_on(60);
    const Recording sound = player.run(0.02);
    CHECK(std::min(peak(sound.left), peak(sound.right)) < 1e-6);
    on_left.push_back(peak(sound.left) > 0.5);
    player.note_off(id);
    player.run(0.05);
  }
  CHECK(on_left == std::vector{true, false, true, false});
}

}  // namespace racksynth::test
