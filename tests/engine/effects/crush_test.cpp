#include "processor.hpp"

namespace racksynth::test {
namespace {

TEST_CASE("crush rounds to the nearest of 2^bits steps") {
  const Scope scope = GENERATE(Scope::voice, Scope::effect);
  const int bits = GENERATE(1, 2, 4, 8, 12, 16);
  const Samples in = seeded_noise(0.02, 1);
  const double steps = std::exp2(bits - 1);
  Samples ideal;
  for (const float x : in) ideal.push_back(static_cast<float>(std::nearbyint(x * steps) / steps));
  CHECK(largest_difference(processed(processor("crush", {{"bits", bits}}, scope), in).left,
                           ideal) == 0);
}

TEST_CASE("crush leaves silence silent") {
  CHECK(peak(processed(processor("crush", {{"bits", 1}, {"rate", 500}}), Samples(640)).left) == 0);
}

TEST_CASE("crush holds each sample for one period of its rate") {
  const Samples in = seeded_noise(0.1);
  Samples ideal;
  for (std::size_t n = 0; n < in.size(); ++n) ideal.push_back(in[n / 6 * 6]);
  CHECK(largest_difference(processed(processor("crush", {{"rate", 8000}}), in).left, ideal) <
        0x1p-15);
}

TEST_CASE("crush makes the image of a sampled sine at every engine rate") {
  const double rate = GENERATE(44100, 96000, 192000);
  const Samples out =
      processed(processor("crush", {{"rate", 3100}}), sine(500, 1, 0.3, rate), rate).left;
  const double x = two_pi / 2 * 2600 / 3100;
  CHECK(amplitude_at(out, 2600, rate) == Approx(std::sin(x) / x).epsilon(0.03));
}

}  // namespace
}  // namespace racksynth::test
