#include "io/osc/message.hpp"

#include <random>

#include "support/catch.hpp"

namespace racksynth::test {

using namespace std::string_literals;

TEST_CASE("a message is encoded as OSC 1.0 lays it out") {
  const OscMessage message{"/note", {-2, 0.5, "hi"s, true}};
  const std::string bytes = "/note\0\0\0,ifsT\0\0\0\xFF\xFF\xFF\xFE\x3F\0\0\0hi\0\0"s;
  CHECK(encode_osc(message) == bytes);
  CHECK(decode_osc(bytes).value().at(0).message == message);
}

TEST_CASE("every kind of number is read as a number") {
  const std::string bytes =
      "/a\0\0,idhFf\0\0"
      "\0\0\0\x07"
      "\xBF\xF8\0\0\0\0\0\0"
      "\0\0\0\x01\0\0\0\0"
      "\xC0\0\0\0"s;
  std::vector<double> numbers;
  const auto messages = decode_osc(bytes).value();
  for (const OscArgument& argument : messages.at(0).message.arguments) {
    numbers.push_back(osc_number(argument).value());
  }
  CHECK(numbers == std::vector<double>{7, -1.5, 4294967296, 0, -2});
  CHECK_FALSE(osc_number("1"s));
}

TEST_CASE("a message with no type tags has no arguments") {
  CHECK(decode_osc("/panic\0\0"s).value().at(0).message == OscMessage{"/panic"});
}

TEST_CASE("bundles keep their order, and none is due before the one that holds it") {
  const std::string inner = encode_osc_bundle({encode_osc({"/b"})}, 5);
  const std::string late = encode_osc_bundle({encode_osc({"/c"})}, 99);
  const auto messages =
      decode_osc(encode_osc_bundle({encode_osc({"/a"}), inner, late}, 10)).value();
  REQUIRE(messages.size() == 3);
  CHECK(messages[1].message.address == "/b");
  CHECK(messages[1].time == 10);
  CHECK(messages[2].time == 99);
}

TEST_CASE("a packet past a limit is refused whole") {
  std::string packet = encode_osc({"/a"});
  for (std::size_t depth = 0; depth < max_osc_bundle_depth; ++depth) {
    packet = encode_osc_bundle({packet});
  }
  CHECK(decode_osc(packet));
  CHECK_FALSE(decode_osc(encode_osc_bundle({packet})));
  CHECK_FALSE(decode_osc(encode_osc({"/" + std::string(max_osc_address_bytes, 'a')})));
  CHECK_FALSE(decode_osc(encode_osc_bundle({encode_osc({"/a"}), "junk"})));
}

TEST_CASE("a message that is cut short is refused") {
  const std::string bytes = encode_osc({"/part", {1, "text"s, 2.0}});
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    INFO(size);
    const bool only_the_address = size == 8;
    CHECK(decode_osc(bytes.substr(0, size)).has_value() == only_the_address);
  }
}

TEST_CASE("a damaged packet is refused, or is a packet that can be sent on") {
  const std::string good = encode_osc_bundle(
      {encode_osc({"/a/b", {1, "text"s}}), encode_osc_bundle({encode_osc({"/c", {0.5, false}})})});
  std::mt19937 random(1);
  for (int round = 0; round < 5000; ++round) {
    std::string bytes = good;
    for (int i = 0; i <= round % 3; ++i)
      bytes[random() % bytes.size()] = static_cast<char>(random());
    for (const auto& timed : decode_osc(bytes).value_or(std::vector<TimedOscMessage>())) {
      REQUIRE(decode_osc(encode_osc(timed.message)));
    }
  }
}

}  // namespace racksynth::test
