#include "processor.hpp"

namespace racksynth::test {
namespace {

TEST_CASE("pan follows the constant-power law") {
  const Scope scope = GENERATE(Scope::voice, Scope::effect);
  const double position = GENERATE(-1, -0.5, 0, 0.3, 1);
  const Recording out =
      processed(processor("pan", {{"position", position}}, scope), Samples(64, 1));
  CHECK(out.left.back() == Approx(std::cos((position + 1) * two_pi / 8)).margin(1e-6));
  CHECK(out.right.back() == Approx(std::sin((position + 1) * two_pi / 8)).margin(1e-6));
}

TEST_CASE("pan keeps its power while it is moved at audio rate") {
  Patch patch = processor("pan", {});
  const Samples position = seeded_noise(0.01, 1);
  const Recording out =
      Player(patch.mod("position", "input.right", 1)).feed(Samples(position.size(), 1), position);
  for (std::size_t n = 0; n < position.size(); ++n) {
    REQUIRE(std::hypot(out.left[n], out.right[n]) == Approx(1).margin(1e-6));
    REQUIRE(out.right[n] == Approx(std::sin((position[n] + 1) * two_pi / 8)).margin(1e-6));
  }
}

TEST_CASE("pan balances a stereo signal without mixing its channels") {
  Patch patch = processor("pan", {{"position", -1}});
  const Recording out = processed(patch.effect("again", "pan", {{"in", "it"}}), Samples(64, 1));
  CHECK(out.left.back() == Approx(std::sqrt(0.5)));
  CHECK(peak(out.right) < 1e-6);
}

}  // namespace
}  // namespace racksynth::test
