#include "processor.hpp"

namespace racksynth::test {
namespace {

struct ShaperSettings {
  double gain = 1, soft_clip = 0, rectify = 0, knee = 0, warp = 0, cubic = 0, threshold = 1;
  double leak = 0, mix = 1;

  [[nodiscard]] Patch patch(int oversample, Scope scope = Scope::effect) const {
    return processor("shaper",
                     {{"gain", gain},
                      {"soft_clip", soft_clip},
                      {"rectify", rectify},
                      {"knee", knee},
                      {"warp", warp},
                      {"cubic", cubic},
                      {"threshold", threshold},
                      {"leak", leak},
                      {"mix", mix},
                      {"oversample", oversample},
                      {"dc_block", false}},
                     scope);
  }

  [[nodiscard]] Samples ideal(const Samples& in) const {
    const auto s = [](double x) {
      x = std::clamp(x, -1.0, 1.0);
      return 1.5 * x - 0.5 * x * x * x;
    };
    Samples out;
    double y = 0;
    for (const float dry : in) {
      double x = gain * dry;
      x += soft_clip * (s(x) - x);
      if (rectify != 0) x = (1 - rectify) * s(x) + rectify * std::abs(s(x));
      x /= knee * std::abs(x) + 1;
      const double k = 2 * warp / (1 - warp);
      if (warp != 0) x = (k + 1) * s(x) / (k * std::abs(s(x)) + 1);
      const double h = std::clamp(x, -threshold, threshold);
      x += cubic * (1.5 * threshold * h - 0.5 * h * h * h / threshold - x);
      y = (1 - leak) * x + leak * y;
      out.push_back(static_cast<float>(dry + mix * (y - dry)));
    }
    return out;
  }
};

TEST_CASE("each shaper curve, and all six in their order, match their formulas") {
  const Scope scope = GENERATE(Scope::voice, Scope::effect);
  const auto settings = GENERATE(
      ShaperSettings{}, ShaperSettings{.gain = 3}, ShaperSettings{.soft_clip = 1},
      ShaperSettings{.soft_clip = 0.4}, ShaperSettings{.rectify = 0.01},
      ShaperSettings{.rectify = 1}, ShaperSettings{.knee = 5}, ShaperSettings{.warp = -0.9},
      ShaperSettings{.warp = 0.95}, ShaperSettings{.cubic = 1, .threshold = 0.4},
      ShaperSettings{.cubic = 0.5, .threshold = 1.5}, ShaperSettings{.leak = 0.9},
      ShaperSettings{1.3, 0.5, 0.3, 1.5, 0.4, 0.7, 0.8, 0.6, 0.75});
  const Samples in = seeded_noise(0.02, 2);
  CHECK(largest_difference(processed(settings.patch(1, scope), in).left, settings.ideal(in)) <
        2e-5);
}

TEST_CASE("a shaper with no curve on passes its input untouched, even if set to oversample") {
  const Samples in = seeded_noise(0.02, 2);
  CHECK(largest_difference(processed(ShaperSettings{}.patch(4), in).left, in) == 0);
}

TEST_CASE("the leak has the same corner at every rate") {
  const double rate = GENERATE(44100, 48000, 96000, 192000);
  const int oversample = GENERATE(1, 2, 4);
  // The knee is too slight to bend the test's sine, but turns oversampling on.
  const Patch patch = ShaperSettings{.knee = 0.001, .leak = 0.95}.patch(oversample);
  const double corner_hz = -std::log(0.95) * 48000 / two_pi;
  CHECK_THAT(gain_db_at(patch, corner_hz, 0.01, rate), WithinAbs(-3.01, 0.05));
}

TEST_CASE("oversampling is flat to 20 kHz, with or without the dry signal mixed in") {
  const int oversample = GENERATE(2, 4);
  const double mix = GENERATE(0.5, 1.0);
  for (const double hz : {100, 5000, 12000, 20000}) {
    CHECK_THAT(gain_db_at(ShaperSettings{.knee = 0.001, .mix = mix}.patch(oversample), hz),
               WithinAbs(0, 0.01));
  }
}

TEST_CASE("oversampling keeps the harmonics and removes their aliases") {
  // S(sin) is 9/8 of the sine and 1/8 of its third harmonic.
  const int oversample = GENERATE(1, 2, 4);
  const Patch patch = ShaperSettings{.soft_clip = 1}.patch(oversample);
  const Samples low = processed(patch, sine(1000, 1, 0.2)).left;
  CHECK(amplitude_at(low, 1000) == Approx(1.125).epsilon(1e-3));
  CHECK(amplitude_at(low, 3000) == Approx(0.125).epsilon(1e-3));
  const double alias = amplitude_at(processed(patch, sine(13000, 1, 0.2)).left, 9000);
  CHECK((oversample == 1 ? alias > 0.12 : decibels(alias) < -100));
}

TEST_CASE("each doubling lessens the aliases of hard drive") {
  const auto worst_alias_db = [](int oversample) {
    const Patch patch = ShaperSettings{.gain = 6, .soft_clip = 1}.patch(oversample);
    const Samples out = processed(patch, sine(2350, 1, 0.4)).left;
    return decibels(strongest_other(between(out, 0.1, 0.4), harmonics_of(2350), 16000));
  };
  CHECK(worst_alias_db(2) < worst_alias_db(1) - 12);
  CHECK(worst_alias_db(4) < worst_alias_db(2) - 12);
}

TEST_CASE("dc_block removes a rectifier's offset and keeps the bass") {
  const double rate = GENERATE(44100, 192000);
  const Samples out =
      processed(processor("shaper", {{"rectify", 1}}), sine(100, 1, 0.5, rate), rate).left;
  const SampleView settled = between(out, 0.3, 0.5, rate);
  double sum = 0;
  for (const float x : settled) sum += x;
  CHECK(std::abs(sum) / static_cast<double>(settled.size()) < 1e-3);
  CHECK(gain_db_at(processor("shaper", {}), 80, 0.1, rate) > -0.1);
}

TEST_CASE("no curve clicks as it leaves or enters bypass") {
  const std::string curve = GENERATE("soft_clip", "rectify", "knee", "warp", "cubic", "leak");
  const int oversample = GENERATE(1, 2, 4);
  const bool leaving = GENERATE(true, false);
  CAPTURE(curve, oversample, leaving);
  const Patch patch =
      processor("shaper", {{curve, leaving ? 0 : 0.05}, {"oversample", oversample}});
  // Switching S(x) in would step by 0.19. The sine, shaped, steps by up to 0.012.
  CHECK(largest_step(across_turn(patch, "effect.it." + curve, leaving ? 0.05F : 0)) < 0.013);
}

TEST_CASE("economy drops oversampling and brings it back, without a click") {
  const ShaperSettings settings{.soft_clip = 1};
  const Samples in = sine(300, 0.9, 0.4);
  const Samples plain = settings.ideal(in);
  const Samples oversampled = processed(settings.patch(4), in).left;
  Player player(settings.patch(4));
  Samples out;
  for (int part = 0; part < 4; ++part) {
    player.instrument().set_economy(part == 1);
    const Samples next = player.feed(SampleView(in).subspan(part * 4512L, 4512)).left;
    out.insert(out.end(), next.begin(), next.end());
  }
  CHECK(largest_difference(between(out, 0.12, 0.18), between(plain, 0.12, 0.18)) < 1e-5);
  CHECK(largest_difference(between(out, 0.25, 0.35), between(oversampled, 0.25, 0.35)) < 1e-5);
  CHECK(largest_kink(between(out, 0.05, 0.35)) < 2 * largest_kink(plain));
}

}  // namespace
}  // namespace racksynth::test
