#include "processor.hpp"

namespace racksynth::test {
namespace {

Recording reverb_response(Settings settings, double seconds, double rate = 48000,
                          Scope scope = Scope::effect) {
  settings.emplace_back("mix", 1);
  return processed(processor("reverb", settings, scope), unit_impulse(seconds, rate), rate);
}

/// About half an octave around `hz`: three two-pole band-passes in series.
Samples narrow_band(Samples samples, double hz, double rate) {
  const double alpha = std::sin(two_pi * hz / rate) / 3;
  const double cosine = std::cos(two_pi * hz / rate);
  for (int pass = 0; pass < 3; ++pass) {
    double w1 = 0;
    double w2 = 0;
    for (float& x : samples) {
      const double w = (x + 2 * cosine * w1 - (1 - alpha) * w2) / (1 + alpha);
      x = static_cast<float>(alpha * (w - w2));
      w2 = w1;
      w1 = w;
    }
  }
  return samples;
}

/// Twice the time that Schroeder's backward integral takes to fall from -5 to -35 dB.
double rt60(const Samples& response, double rate = 48000) {
  double total = 0;
  for (const double x : response) total += x * x;
  double left = total;
  double frames = 0;
  for (const double x : response) {
    left -= x * x;
    if (left < total * std::pow(10, -0.5) && left > total * std::pow(10, -3.5)) ++frames;
  }
  return 2 * frames / rate;
}

TEST_CASE("the reverb's RT60 is within 15% of decay") {
  const auto [decay, rate] = GENERATE(table<double, double>({{0.3, 48000},
                                                             {0.5, 48000},
                                                             {1, 48000},
                                                             {2, 48000},
                                                             {5, 48000},
                                                             {12, 48000},
                                                             {1.5, 44100},
                                                             {1.5, 96000},
                                                             {1.5, 192000}}));
  CAPTURE(decay, rate);
  const Recording response = reverb_response({{"decay", decay}}, decay + 0.2, rate);
  CHECK_THAT(rt60(narrow_band(response.left, 1000, rate), rate), WithinRel(decay, 0.15));
  CHECK_THAT(rt60(narrow_band(response.right, 2000, rate), rate), WithinRel(decay, 0.15));
}

TEST_CASE("the reverb's RT60 holds over the whole band, and for any size of room") {
  const double size = GENERATE(0.2, 1.0, 2.0);
  CHECK_THAT(rt60(reverb_response({{"decay", 2}, {"size", size}}, 2.2).left), WithinRel(2, 0.15));
}

TEST_CASE("low_decay and damping set the decay of the bass and the treble") {
  const double low_decay = GENERATE(1.0, 4.0);
  const Samples response =
      reverb_response({{"decay", 2}, {"low_decay", low_decay}, {"damping", 6000}}, 4).left;
  CHECK_THAT(rt60(narrow_band(response, 45, 48000)), WithinRel(low_decay, 0.15));
  CHECK_THAT(rt60(narrow_band(response, 1000, 48000)), WithinRel(2, 0.15));
  CHECK_THAT(rt60(narrow_band(response, 6000, 48000)), WithinRel(1, 0.15));
}

TEST_CASE("predelay shifts the whole response") {
  const double rate = GENERATE(44100, 192000);
  const Samples prompt = reverb_response({{"predelay", 0}}, 0.2, rate).left;
  const Samples late = reverb_response({{"predelay", 0.4}}, 0.6, rate).left;
  CHECK(peak(between(late, 0, 0.405, rate)) < 1e-6);
  CHECK(peak(between(prompt, 0, 0.03, rate)) > 1e-3);
  CHECK(largest_difference(between(late, 0.4, 0.59, rate), between(prompt, 0, 0.19, rate)) < 1e-6);
}

TEST_CASE("the tail is dense, and its channels are level and unrelated") {
  const Recording response = reverb_response({}, 0.6);
  const SampleView left = between(response.left, 0.15, 0.6);
  const SampleView right = between(response.right, 0.15, 0.6);
  double product = 0;
  for (std::size_t n = 0; n < left.size(); ++n) product += left[n] * right[n];
  CHECK(std::abs(product) / static_cast<double>(left.size()) < 0.1 * rms(left) * rms(right));
  CHECK_THAT(decibels(rms(left) / rms(right)), WithinAbs(0, 1));

  // Gaussian noise has 32% of its samples beyond one standard deviation; sparse echoes have few.
  const SampleView early = between(response.left, 0.15, 0.18);
  const auto beyond = std::count_if(early.begin(), early.end(),
                                    [level = rms(early)](float x) { return std::abs(x) > level; });
  CHECK(static_cast<double>(beyond) / static_cast<double>(early.size()) > 0.25);
}

TEST_CASE("the reverberation is about as loud as its input, whatever the decay") {
  const double decay = GENERATE(0.3, 2, 8);
  const Samples response = reverb_response({{"decay", decay}}, decay).left;
  Samples impulse = unit_impulse(decay);
  impulse.resize(response.size());
  const double gain =
      rms(narrow_band(response, 1000, 48000)) / rms(narrow_band(impulse, 1000, 48000));
  CHECK_THAT(decibels(gain), WithinAbs(0, 2));
}

TEST_CASE("mix blends the reverb with its input, and a voice's reverb is an effect's") {
  const Samples in = seeded_noise(0.3);
  const Samples wet = processed(processor("reverb", {{"mix", 1}}), in).left;
  Samples ideal;
  for (std::size_t n = 0; n < in.size(); ++n) ideal.push_back(0.7F * in[n] + 0.3F * wet[n]);
  const Patch per_voice = processor("reverb", {{"mix", 0.3}}, Scope::voice);
  CHECK(largest_difference(processed(per_voice, in).left, ideal) < 1e-5);
  CHECK(largest_difference(processed(processor("reverb", {{"mix", 0}}), in).left, in) == 0);
}

TEST_CASE("the reverb dies away with its bands at opposite extremes") {
  const auto [decay, low_decay] = GENERATE(table<double, double>({{0.1, 100}, {100, 0.01}}));
  const Samples response =
      reverb_response({{"decay", decay}, {"low_decay", low_decay}, {"damping", 24000}}, 6).left;
  CHECK(rms(between(response, 5, 6)) < rms(between(response, 1, 2)));
}

TEST_CASE("the reverb does not click when a parameter leaps") {
  const auto [name, value] = GENERATE(table<std::string, float>(
      {{"decay", 0.1F}, {"low_decay", 20}, {"damping", 200}, {"predelay", 0.3033F}, {"mix", 0}}));
  CAPTURE(name);
  const Samples out = across_turn(processor("reverb", {{"mix", 1}}), "effect.it." + name, value);
  // The sine's own step is 1.44% of its level.
  CHECK(largest_step(out) < 0.02 * peak(out));
}

}  // namespace
}  // namespace racksynth::test
