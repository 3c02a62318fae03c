#include "processor.hpp"

namespace racksynth::test {
namespace {

/// The gain at `hz` of a linear system, from its impulse response.
double response_db(const Samples& impulse_response, double hz, double rate) {
  const std::complex<double> turn = std::polar(1.0, -two_pi * hz / rate);
  std::complex<double> sum = 0;
  for (auto x = impulse_response.rbegin(); x != impulse_response.rend(); ++x) {
    sum = sum * turn + static_cast<double>(*x);
  }
  return decibels(std::abs(sum));
}

TEST_CASE("without resonance the filter is the bilinear Butterworth, within 0.1 dB") {
  const std::string mode = GENERATE("lowpass", "highpass");
  const double rate = GENERATE(44100, 48000, 192000);
  const double cutoff = GENERATE(60, 1000, 15000);
  const Scope scope = rate == 48000 ? Scope::effect : Scope::voice;
  const Patch patch = processor("butterworth", {{"mode", mode}, {"cutoff", cutoff}}, scope);
  const Samples response = processed(patch, unit_impulse(8 / cutoff + 0.005, rate), rate).left;
  for (const double ratio : {0.2, 0.5, 0.9, 1.0, 1.2, 2.0, 5.0}) {
    const double hz = std::min(cutoff * ratio, 19000.0);
    const double warped = std::tan(two_pi / 2 * hz / rate) / std::tan(two_pi / 2 * cutoff / rate);
    const double ideal_db = -10 * std::log10(1 + std::pow(warped, mode == "lowpass" ? 8 : -8));
    CAPTURE(mode, rate, cutoff, hz);
    CHECK_THAT(response_db(response, hz, rate), WithinAbs(ideal_db, 0.1));
  }
}

TEST_CASE("resonance adds a peak at the Butterworth's cutoff and leaves its pass band") {
  const double resonance = GENERATE(0.3, 1.0);
  const Patch patch = processor("butterworth", {{"cutoff", 2000}, {"resonance", resonance}});
  const Samples response = processed(patch, unit_impulse(0.3)).left;
  CHECK_THAT(response_db(response, 2000, 48000), WithinAbs(-3.01 + 30.1 * resonance, 0.1));
  CHECK_THAT(response_db(response, 50, 48000), WithinAbs(0, 0.1));
}

TEST_CASE("the Butterworth does not click when its cutoff leaps") {
  const Patch patch = processor("butterworth", {{"cutoff", 60}});
  CHECK(largest_step(across_turn(patch, "effect.it.cutoff", 8000)) < 0.03);
}

}  // namespace
}  // namespace racksynth::test
