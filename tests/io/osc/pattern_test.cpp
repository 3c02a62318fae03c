#include "io/osc/pattern.hpp"

#include <string>

#include "support/catch.hpp"

namespace racksynth::test {

TEST_CASE("patterns match as OSC 1.0 says, in any letter case") {
  for (const char* pattern : {"cutoff", "CUTOFF", "*", "cut*", "*off*", "c?t?ff", "[a-d]utoff",
                              "[!x-z]utoff", "[xc-]utoff", "{res,cut}off", "{c,cu}toff{,s}"}) {
    INFO(pattern);
    CHECK(osc_pattern_matches(pattern, "cutoff"));
  }
  for (const char* pattern : {"", "cut", "cutoff?", "*x*", "[!c]utoff", "[d-z]*", "{res,q}",
                              "[cutoff", "{cutoff", "[]cutoff"}) {
    INFO(pattern);
    CHECK_FALSE(osc_pattern_matches(pattern, "cutoff"));
  }
  CHECK(is_osc_pattern("/part/*/pan"));
  CHECK_FALSE(is_osc_pattern("/part/1/pan"));
}

TEST_CASE("a pattern that would take a backtracking matcher for ever has its answer") {
  std::string pattern;
  for (int i = 0; i < 60; ++i) pattern += "*a";
  CHECK(osc_pattern_matches(pattern, std::string(200, 'a')));
  CHECK_FALSE(osc_pattern_matches(pattern + "b", std::string(200, 'a')));
}

}  // namespace racksynth::test
