#include "control/web/oscquery.hpp"

#include "support/catch.hpp"

namespace racksynth::web {
namespace {

http::Response query_small_tree(std::string_view path, std::string_view attribute = "") {
  const auto node = [](OscNode fields) { return std::make_shared<OscNode>(std::move(fields)); };
  const NodePtr cutoff = node({.address = "/f/cutoff",
                               .description = "Where it bites",
                               .access = Access::read_write,
                               .types = "f",
                               .spec = std::make_shared<ParamSpec>(
                                   ParamSpec{.unit = Unit::hertz, .min = 20, .max = 20000})});
  const NodePtr mode =
      node({.address = "/f/mode",
            .access = Access::read_write,
            .types = "s",
            .spec = std::make_shared<ParamSpec>(choice_param("", {"lo", "hi"}, ""))});
  const NodePtr root = node({.address = "/",
                             .children = {node({.address = "/f", .children = {cutoff, mode}}),
                                          node({.address = "/panic", .access = Access::write})}});
  const auto read = [](const OscNode& asked) {
    return std::vector{asked.types == "s" ? OscArgument(std::string("hi")) : OscArgument(440.5)};
  };
  return answer_oscquery(root, path, attribute, {.name = "rack", .osc_port = 9000}, read);
}

TEST_CASE("A number gives its type, value, range and unit, each as an array") {
  CHECK(query_small_tree("/f/cutoff").body ==
        R"({"FULL_PATH":"/f/cutoff","DESCRIPTION":"Where it bites","ACCESS":3,"TYPE":"f",)"
        R"("VALUE":[440.5],"RANGE":[{"MIN":20,"MAX":20000}],"UNIT":["time.hz"],)"
        R"("CLIPMODE":["both"]})");
}

TEST_CASE("A choice lists its values, and an action has none") {
  CHECK(query_small_tree("/f/mode", "RANGE").body == R"({"RANGE":[{"VALS":["lo","hi"]}]})");
  CHECK(query_small_tree("/panic").body == R"({"FULL_PATH":"/panic","ACCESS":2,"TYPE":"N"})");
}

TEST_CASE("A branch holds everything under it") {
  CHECK_THAT(query_small_tree("/").body,
             ContainsSubstring(R"("CONTENTS":{"f":{"FULL_PATH":"/f","ACCESS":0,"CONTENTS":{"cut)"));
  CHECK(query_small_tree("/f/").body == query_small_tree("/f").body);
}

TEST_CASE("What cannot be answered gets the status that the proposal gives it") {
  CHECK(query_small_tree("/nothing").status == 404);
  CHECK(query_small_tree("/f/cutoff", "COLOUR").status == 400);
  CHECK(query_small_tree("/panic", "VALUE").status == 204);
}

TEST_CASE("HOST_INFO is answered at any path") {
  CHECK_THAT(query_small_tree("/nothing", "HOST_INFO").body,
             ContainsSubstring(R"({"NAME":"rack","OSC_PORT":9000,"OSC_TRANSPORT":"UDP",)") &&
                 ContainsSubstring(R"("LISTEN":true,"PATH_CHANGED":true)"));
}

}  // namespace
}  // namespace racksynth::web
