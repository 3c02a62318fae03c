#include "oscillator_support.hpp"

namespace racksynth::test {

TEST_CASE("Each oscillator is in tune within 0.1 cent at every rate") {
  const std::string type =
      GENERATE("phasor", "wavetable", "breakpoint", "additive", "sampler", "dsf");
  const double rate = GENERATE(44100, 48000, 96000, 192000);
  CAPTURE(type, rate);
  const auto options = with_sounds(
      {{"a", {.channels = {sine(440, 1, 2, 44100)}, .rate = 44100, .root_key = 69}}}, rate);
  const auto error = [&](Settings settings, float key, double hz) {
    if (type == "sampler") settings.emplace_back("file", "a");
    // It takes longer to tell a phasor's fundamental from the aliases beside it.
    const double seconds = type == "phasor" ? 1 : 0.25;
    const Samples sound = held_note(lone(type, settings), key, seconds, 0.01, options);
    return std::abs(cents(strongest_hz(sound, rate, 0.8 * hz, 1.2 * hz), hz));
  };
  CHECK(error({}, 36, key_hz(36)) < 0.1);
  CHECK(error({{"pitch", 7.5}, {"ratio", 1.5}, {"offset", -20}}, 72, key_hz(79.5) * 1.5 - 20) <
        0.1);
  CHECK(error({{"frequency", 300}, {"ratio", 2}}, 30, 600) < 0.1);
}

TEST_CASE("A phasor is a plain ramp from 0 to just under its level") {
  const Patch patch = lone("phasor", {{"frequency", 100}, {"level", 0.5}});
  const Samples ramp = whole_note(patch, 60, 0.1, {.rate = exact_rate}).left;
  const auto ideal = [](double t) { return 0.5 * std::fmod(100 * t, 1); };
  CHECK(largest_difference(ramp, sampled(ramp.size(), exact_rate, ideal)) < 1e-6);
  CHECK(peak(ramp) < 0.5);
}

TEST_CASE("A phasor with a negative frequency falls") {
  const Patch patch = lone("phasor", {{"ratio", 0}, {"offset", -64}});
  const Samples ramp = whole_note(patch, 60, 0.01, {.rate = exact_rate}).left;
  CHECK_THAT(ramp[256], WithinAbs(0.75, 1e-6));
}

}  // namespace racksynth::test
