#include "control/web/json.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "engine/input_error.hpp"
#include "io/text.hpp"

namespace racksynth::web {

JsonStream& JsonStream::key(std::string_view name) {
  value(name);
  text_ += ':';
  needs_comma_ = false;
  return *this;
}

void JsonStream::value(std::string_view text) {
  std::string repaired;
  if (!is_utf8(text)) {
    repaired = decode_text(text);
    text = repaired;
  }
  raw("\"");
  for (const char letter : text) {
    if (static_cast<unsigned char>(letter) < ' ') {
      text_ += fmt::format("\\u{:04x}", static_cast<int>(letter));
      continue;
    }
    if (letter == '"' || letter == '\\') text_ += '\\';
    text_ += letter;
  }
  text_ += '"';
}

void JsonStream::value(float number) { raw(std::isfinite(number) ? number_text(number) : "null"); }

void JsonStream::value(const OscArgument& argument) {
  if (const auto* number = std::get_if<double>(&argument)) {
    value(static_cast<float>(*number));  // As it would be in an OSC packet.
  } else if (const auto* whole = std::get_if<std::int64_t>(&argument)) {
    value(*whole);
  } else if (const auto* text = std::get_if<std::string>(&argument)) {
    value(*text);
  } else if (const auto* flag = std::get_if<bool>(&argument)) {
    value(*flag);
  } else {
    raw("null");
  }
}

void JsonStream::raw(std::string_view json) {
  if (std::exchange(needs_comma_, true)) text_ += ',';
  text_ += json;
}

std::optional<Command> parse_command(std::string_view text) {
  if (text.size() > max_command_bytes) return std::nullopt;
  const auto frame = nlohmann::json::parse(text, nullptr, /*allow_exceptions=*/false);
  const auto name = frame.find("COMMAND");
  if (name == frame.end() || !name->is_string()) return std::nullopt;
  Command command{.name = name->get<std::string>()};
  if (const auto data = frame.find("DATA"); data != frame.end() && data->is_string()) {
    command.data = data->get<std::string>();
  }
  return command;
}

}  // namespace racksynth::web
