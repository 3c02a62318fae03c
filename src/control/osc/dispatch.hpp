// What each OSC message does. No socket or file is involved: everything goes to the hub and
// its EngineLink, so a test or a fuzzer can drive all of it. Any thread but the audio thread.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "control/osc/hub.hpp"

namespace racksynth {

/// A pattern is tried against the whole tree, so these bound the time that one packet can take.
inline constexpr std::size_t max_pattern_bytes = 128;
inline constexpr std::size_t max_patterns_per_packet = 256;

/// Decodes a packet and acts on all of it now, whatever its time tags.
void dispatch_packet(Hub& hub, std::string_view packet, const Sender& sender);

/// Acts on the messages of one packet, in order.
void dispatch_messages(HubState& hub, std::span<const TimedOscMessage> messages,
                       const Sender& sender);

/// Tells the sender that its packet could not be decoded.
void refuse_packet(HubState& hub, std::string_view packet, const Sender& sender);

/// Ends the wait for the patch of `ticket`; if it `arrived`, gives it the values sent meanwhile.
void end_wait_for_patch(HubState& hub, int part, std::uint64_t ticket, bool arrived);

/// `node` is readable.
OscArgument answer_query(HubState& hub, const OscNode& node);

/// Shows the pitch wheels that `source` moved last, or all of them, back in the middle.
void centre_bends(HubState& hub, std::optional<SourceId> source);

}  // namespace racksynth
