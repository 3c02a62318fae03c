// JSON for clients. It is written straight into a string: the tree of a large rig would take tens
// of megabytes as a document object, and memory is locked. Any thread but the audio thread.
#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/osc/message.hpp"

namespace racksynth::web {

class JsonStream {
 public:
  /// `members` and `items` are functions that write them.
  void object(const auto& members) { enclose('{', members, '}'); }
  void array(const auto& items) { enclose('[', items, ']'); }

  /// Names the next value.
  JsonStream& key(std::string_view name);
  void member(std::string_view name, const auto& content) { key(name).value(content); }

  /// Always valid UTF-8, which a WebSocket's text frame must be.
  void value(std::string_view text);
  void value(const std::string& text) { value(std::string_view(text)); }
  void value(const char* text) { value(std::string_view(text)); }
  /// Null unless finite.
  void value(float number);
  void value(bool flag) { raw(flag ? "true" : "false"); }
  void value(std::integral auto number) { raw(std::to_string(number)); }
  void value(const OscArgument& argument);

  template <class Item>
  void value(const std::vector<Item>& items) {
    array([&] {
      for (const Item& item : items) value(item);
    });
  }

  /// A value that is JSON already.
  void raw(std::string_view json);

  [[nodiscard]] std::string take() { return std::move(text_); }

 private:
  void enclose(char open, const auto& write_contents, char close) {
    raw({&open, 1});
    needs_comma_ = false;
    write_contents();
    text_ += close;
    needs_comma_ = true;
  }

  std::string text_;
  bool needs_comma_ = false;
};

/// One object, whose members `write_members` adds to the stream that it is given.
std::string json_object(const auto& write_members) {
  JsonStream json;
  json.object([&] { write_members(json); });
  return json.take();
}

/// A WebSocket text frame from a client, in OSCQuery's form: {"COMMAND": "LISTEN", "DATA": "/a"}.
struct Command {
  std::string name;
  std::string data;  ///< Empty unless it is a string.
};

inline constexpr std::size_t max_command_bytes = 2048;

/// Nothing if `text` is not such a frame, or is too long.
std::optional<Command> parse_command(std::string_view text);

}  // namespace racksynth::web
