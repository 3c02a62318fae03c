#include "engine/play/limiter.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {
namespace {

Samples limited(Samples samples) {
  samples.resize(samples.size() / block_frames * block_frames);
  Limiter limiter(48000);
  const RealtimeScope realtime;
  for (auto first = samples.begin(); first != samples.end(); first += block_frames) {
    StereoBlock block;
    std::copy_n(first, block_frames, block.right.begin());
    limiter.process(block);
    std::copy(block.right.begin(), block.right.end(), first);
  }
  return samples;
}

}  // namespace

TEST_CASE("the limiter changes no bit up to -3 dBFS") {
  const Samples tone = sine(997, std::pow(10, -3.0 / 20), 0.2);
  CHECK(largest_difference(limited(tone), tone) == 0);
}

TEST_CASE("nothing gets past the limiter at more than full scale") {
  std::mt19937 random(1);
  Samples wild(48000);
  for (float& sample : wild) {
    sample = std::ldexp(random() % 2 == 0 ? 1.3F : -1.3F, static_cast<int>(random() % 12) - 8);
  }
  wild[100] = 3e38F;
  wild[200] = NAN;
  wild[300] = -INFINITY;
  CHECK(peak(limited(wild)) <= 1);
}

TEST_CASE("a steady tone 12 dB too loud is turned down, not distorted") {
  const double hz = GENERATE(30.0, 1000.0);
  const Samples sound = limited(sine(hz, 4, 1.2));
  const SampleView steady = SampleView(sound).last(48000);
  CHECK(amplitude_at(steady, hz) > 0.98);
  CHECK(decibels(strongest_other(steady, {hz}, 24000)) < -90);
}

TEST_CASE("after a loud passage the limiter recovers gradually and becomes exact again") {
  Samples input(48000, 0.25F);
  std::fill_n(input.begin(), 480, 4.0F);
  const Samples sound = limited(input);
  CHECK(sound[1000] < 0.07);
  CHECK(largest_step(SampleView(sound).subspan(1000)) < 1e-4);
  CHECK(largest_difference(SampleView(sound).last(24000), SampleView(input).last(24000)) == 0);
}

}  // namespace racksynth::test
