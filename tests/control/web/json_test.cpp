#include "control/web/json.hpp"

#include <limits>

#include "support/catch.hpp"

namespace racksynth::web {
namespace {

std::string json_of(const auto& content) {
  JsonStream json;
  json.value(content);
  return json.take();
}

TEST_CASE("Objects and arrays nest, with commas only between their contents") {
  const std::string text = json_object([](JsonStream& json) {
    json.key("empty").object([] {});
    json.member("list", std::vector<OscArgument>{0.1, std::int64_t{2}, true, std::string("x"), {}});
    json.member("last", 3);
  });
  CHECK(text == R"({"empty":{},"list":[0.1,2,true,"x",null],"last":3})");
}

TEST_CASE("Any bytes become a valid JSON string, and any float a valid value") {
  CHECK(json_of("\"a\\b\"\n\x01") == R"("\"a\\b\"\u000a\u0001")");
  CHECK(json_of("caf\xe9") == "\"café\"");
  CHECK(json_of(std::numeric_limits<float>::infinity()) == "null");
}

TEST_CASE("A command is read from its frame, and anything else is not one") {
  const Command listen = parse_command(R"({"COMMAND":"LISTEN","DATA":"/a"})").value_or(Command{});
  CHECK(listen.name == "LISTEN");
  CHECK(listen.data == "/a");
  CHECK(parse_command(R"({"COMMAND":"ALIVE","DATA":[1]})"));
  for (const char* text : {"", "{", "7", R"(["COMMAND"])", R"({"COMMAND":1})"}) {
    CHECK(!parse_command(text));
  }
  CHECK(!parse_command(std::string(max_command_bytes, '[')));
  CHECK(!parse_command(R"({"COMMAND":"A"})" + std::string(max_command_bytes, ' ')));
}

}  // namespace
}  // namespace racksynth::web
