// OSC messages as values, and packets as bytes. Pure functions, for any thread but the audio
// thread; no input can crash them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace racksynth {

/// Received: T and F; i and h; f and d; s, S and c; the empty alternative for any other type.
/// Sent as N, T or F, i (h if it does not fit), f, and s.
using OscArgument = std::variant<std::monostate, bool, std::int64_t, double, std::string>;

struct OscMessage {
  std::string address;
  std::vector<OscArgument> arguments;

  bool operator==(const OscMessage&) const = default;
};

/// Int, float, double and true or false all do for a number.
std::optional<double> osc_number(const OscArgument& argument);

/// Roughly what it takes to keep `message`, for queues that limit their size.
std::size_t memory_bytes(const OscMessage& message);

/// Seconds since 1900 in the high 32 bits, their fraction in the low.
using OscTime = std::uint64_t;
inline constexpr OscTime osc_immediately = 1;

struct TimedOscMessage {
  OscTime time = osc_immediately;
  OscMessage message;
};

inline constexpr std::size_t max_osc_packet_bytes = 65536;
inline constexpr std::size_t max_osc_address_bytes = 512;
inline constexpr std::size_t max_osc_bundle_depth = 16;

/// The messages of a packet, which is one message or a bundle, in order. Nothing if any part of it
/// is malformed or past a limit.
std::optional<std::vector<TimedOscMessage>> decode_osc(std::string_view packet);

std::string encode_osc(const OscMessage& message);

/// A bundle of packets that are already encoded.
std::string encode_osc_bundle(const std::vector<std::string>& packets,
                              OscTime time = osc_immediately);

}  // namespace racksynth
