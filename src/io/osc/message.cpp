#include "io/osc/message.hpp"

#include <lo/lo.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstring>
#include <memory>
#include <new>
#include <type_traits>

namespace racksynth {
namespace {

using LoMessage = std::unique_ptr<std::remove_pointer_t<lo_message>, decltype(&lo_message_free)>;

constexpr std::string_view bundle_tag{"#bundle\0", 8};

template <class Integer>
Integer read_big_endian(std::string_view bytes) {
  Integer number = 0;
  for (const char byte : bytes.substr(0, sizeof(Integer))) {
    number = static_cast<Integer>(number << 8U) | static_cast<unsigned char>(byte);
  }
  return number;
}

template <class Integer>
void append_big_endian(std::string& bytes, Integer number) {
  for (std::size_t left = sizeof(Integer); left > 0; --left) {
    bytes += static_cast<char>(number >> (8 * (left - 1)));
  }
}

/// OSC aligns to four bytes, which is too little to read a double in place.
template <class Number>
Number read_unaligned(const void* data) {
  Number number{};
  std::memcpy(&number, data, sizeof number);
  return number;
}

OscArgument argument_from_liblo(char type, const void* data) {
  switch (type) {
    case LO_TRUE:
      return true;
    case LO_FALSE:
      return false;
    case LO_INT32:
      return std::int64_t{read_unaligned<std::int32_t>(data)};
    case LO_INT64:
      return read_unaligned<std::int64_t>(data);
    case LO_FLOAT:
      return double{read_unaligned<float>(data)};
    case LO_DOUBLE:
      return read_unaligned<double>(data);
    case LO_STRING:
    case LO_SYMBOL:
      return std::string(static_cast<const char*>(data));
    case LO_CHAR:
      return std::string(1, static_cast<char>(read_unaligned<std::int32_t>(data)));
    default:
      return {};
  }
}

std::optional<OscMessage> decode_osc_message(std::string_view bytes) {
  const std::size_t address_bytes = bytes.find('\0');
  if (!bytes.starts_with('/') || address_bytes > max_osc_address_bytes) return std::nullopt;
  OscMessage message{std::string(bytes.substr(0, address_bytes))};
  const std::string_view rest = bytes.substr((address_bytes / 4 + 1) * 4);
  if (rest.empty()) return message;  // Early senders leave the type tags out.

  const std::size_t tag_bytes = rest.find('\0');
  if (!rest.starts_with(',') || tag_bytes == std::string_view::npos) return std::nullopt;
  const std::string_view types = rest.substr(1, tag_bytes - 1);
  // No address takes a blob, colour or array. liblo knows neither of the last two, and it reads a
  // blob's size before checking that the packet holds one.
  if (types.find_first_of("br[") != std::string_view::npos) {
    message.arguments.emplace_back();
    return message;
  }

  const LoMessage decoded(
      lo_message_deserialise(const_cast<char*>(bytes.data()), bytes.size(), nullptr),
      lo_message_free);
  if (!decoded) return std::nullopt;
  lo_arg** arguments = lo_message_get_argv(decoded.get());
  message.arguments.reserve(types.size());
  for (std::size_t i = 0; i < types.size(); ++i) {
    message.arguments.push_back(argument_from_liblo(types[i], arguments[i]));
  }
  return message;
}

bool decode_osc_element(std::string_view bytes, OscTime time, std::size_t depth,
                        std::vector<TimedOscMessage>& messages) {
  if (bytes.empty() || bytes.size() % 4 != 0) return false;
  if (!bytes.starts_with(bundle_tag)) {
    std::optional<OscMessage> message = decode_osc_message(bytes);
    if (message) messages.push_back({time, std::move(*message)});
    return message.has_value();
  }
  bytes.remove_prefix(bundle_tag.size());
  if (depth == max_osc_bundle_depth || bytes.size() < sizeof(OscTime)) return false;
  // A bundle is never due before the one that holds it.
  time = std::max(time, read_big_endian<OscTime>(bytes));
  bytes.remove_prefix(sizeof(OscTime));
  while (!bytes.empty()) {
    const auto size = read_big_endian<std::uint32_t>(bytes);
    bytes.remove_prefix(sizeof size);
    if (size > bytes.size()) return false;
    if (!decode_osc_element(bytes.substr(0, size), time, depth + 1, messages)) return false;
    bytes.remove_prefix(size);
  }
  return true;
}

struct LibloAppender {
  lo_message message;

  int operator()(std::monostate) const { return lo_message_add_nil(message); }
  int operator()(bool flag) const {
    return flag ? lo_message_add_true(message) : lo_message_add_false(message);
  }
  int operator()(std::int64_t number) const {
    const auto narrow = static_cast<std::int32_t>(number);
    return narrow == number ? lo_message_add_int32(message, narrow)
                            : lo_message_add_int64(message, number);
  }
  int operator()(double number) const {
    if (std::isfinite(number)) number = std::clamp<double>(number, -FLT_MAX, FLT_MAX);
    return lo_message_add_float(message, static_cast<float>(number));
  }
  int operator()(const std::string& text) const {
    return lo_message_add_string(message, text.c_str());
  }
};

}  // namespace

std::optional<double> osc_number(const OscArgument& argument) {
  if (const auto* real = std::get_if<double>(&argument)) return *real;
  if (const auto* whole = std::get_if<std::int64_t>(&argument)) return static_cast<double>(*whole);
  if (const auto* flag = std::get_if<bool>(&argument)) return *flag ? 1 : 0;
  return std::nullopt;
}

std::size_t memory_bytes(const OscMessage& message) {
  std::size_t bytes = sizeof message + message.address.size();
  for (const OscArgument& argument : message.arguments) {
    const auto* text = std::get_if<std::string>(&argument);
    bytes += sizeof argument + (text != nullptr ? text->size() : 0);
  }
  return bytes;
}

std::optional<std::vector<TimedOscMessage>> decode_osc(std::string_view packet) {
  std::vector<TimedOscMessage> messages;
  if (packet.size() > max_osc_packet_bytes) return std::nullopt;
  if (!decode_osc_element(packet, osc_immediately, 0, messages)) return std::nullopt;
  return messages;
}

std::string encode_osc(const OscMessage& message) {
  const LoMessage encoded(lo_message_new(), lo_message_free);
  if (!encoded) throw std::bad_alloc();
  for (const OscArgument& argument : message.arguments) {
    if (std::visit(LibloAppender{encoded.get()}, argument) != 0) throw std::bad_alloc();
  }
  std::string packet(lo_message_length(encoded.get(), message.address.c_str()), '\0');
  lo_message_serialise(encoded.get(), message.address.c_str(), packet.data(), nullptr);
  return packet;
}

std::string encode_osc_bundle(const std::vector<std::string>& packets, OscTime time) {
  std::string bundle(bundle_tag);
  append_big_endian(bundle, time);
  for (const std::string& packet : packets) {
    append_big_endian(bundle, static_cast<std::uint32_t>(packet.size()));
    bundle += packet;
  }
  return bundle;
}

}  // namespace racksynth
