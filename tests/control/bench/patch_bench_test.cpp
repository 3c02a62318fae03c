// What the benchmark reports, not how fast anything is.
#include "control/bench/patch_bench.hpp"

#include "support/catch.hpp"
#include "support/patch_builder.hpp"

namespace racksynth::test {

TEST_CASE("the cost is shared out among the modules that are heard, and the engine") {
  Patch patch;
  patch.header.voices = 5;
  patch.voice("unheard", "lfo").voice("osc", "vco").voice("filter", "svf", {{"in", "osc"}});
  const PatchCost cost = measure_cost(patch, {});
  CHECK(cost.voices == 5);

  std::vector<std::string> names;
  double shares = 0;
  double previous = 1;
  for (const ModuleCost& module : cost.modules) {
    names.push_back(module.name);
    shares += module.share;
    CHECK(module.share <= previous);
    previous = module.share;
  }
  std::sort(names.begin(), names.end());
  CHECK(names == std::vector<std::string>{"engine", "voice.filter", "voice.osc"});
  CHECK_THAT(shares, WithinAbs(1, 1e-9));
}

TEST_CASE("a patch that does not compile is not measured") {
  Patch patch;
  patch.voice("filter", "svf", {{"in", "nothing"}});
  CHECK_THROWS_AS(measure_cost(patch, {}), InputError);
}

}  // namespace racksynth::test
