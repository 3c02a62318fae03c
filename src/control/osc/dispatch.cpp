#include "control/osc/dispatch.hpp"

#include <algorithm>
#include <utility>

#include "control/osc/actions.hpp"
#include "control/osc/addresses.hpp"
#include "io/osc/pattern.hpp"

namespace racksynth {
namespace {

/// Leaves room for the address in the largest UDP packet.
constexpr std::size_t max_status_bytes = 60000;

/// /error is never answered, so that two programs cannot trade errors for ever. The rest is
/// TouchOSC's chatter.
bool is_ignored_address(std::string_view address) {
  return same_ignoring_case(address, "/error") || address == "/ping" || address == "/accxyz" ||
         address.ends_with("/z");
}

/// Why nothing is at `address`: the first part of it that is unknown, and the nearest that is not.
std::string unknown_address_reason(const NodePtr& root, std::string_view address) {
  NodePtr known = root;
  std::size_t end = 0;
  while (end != std::string_view::npos) {
    const std::size_t start = end + 1;
    end = address.find('/', start);
    if (NodePtr deeper = find_node(root, address.substr(0, end))) {
      known = std::move(deeper);
      continue;
    }
    std::vector<std::string> names;
    for (const NodePtr& child : known->children) names.emplace_back(child->name());
    return unknown_name("address part", address.substr(start, end - start), names);
  }
  return "it only holds other addresses";
}

/// The wait that a value at `address` must join, if any.
AwaitedPatch* wait_concerning(HubState& hub, std::string_view address) {
  if (same_ignoring_case(address.substr(0, 6), "/norm/")) address.remove_prefix(5);
  for (int part = 0; part < max_parts; ++part) {
    AwaitedPatch& awaited = hub.awaited[static_cast<std::size_t>(part)];
    if (awaited.ticket == 0) continue;
    const std::string prefix = part_address(part) + "/";
    if (same_ignoring_case(address.substr(0, prefix.size()), prefix)) return &awaited;
  }
  return nullptr;
}

/// Keeps a value for the patch that its part is waiting for. False if there is no such wait.
bool keep_for_next_patch(HubState& hub, const OscMessage& message, const Sender& sender) {
  if (message.arguments.empty() || memory_bytes(message) > 2 * max_osc_address_bytes) return false;
  AwaitedPatch* awaited = wait_concerning(hub, message.address);
  if (awaited == nullptr) return false;
  std::erase_if(awaited->values, [&](const AwaitedPatch::Value& earlier) {
    return earlier.message.address == message.address;
  });
  if (awaited->values.size() == AwaitedPatch::max_values) return false;
  awaited->values.push_back({message, sender});
  return true;
}

/// So that `/part/1/*` neither saves nor changes the patch: if a pattern matches any value, it
/// means only those.
void narrow_to_values(std::vector<NodePtr>& nodes, bool query) {
  const auto is_other = [&](const NodePtr& node) {
    return query ? !node->readable() : node->method->kind != OscMethod::Kind::value;
  };
  if (!std::all_of(nodes.begin(), nodes.end(), is_other)) std::erase_if(nodes, is_other);
}

class PacketDispatch {
 public:
  PacketDispatch(HubState& hub, const Sender& sender, SourceId source)
      : hub_(hub), sender_(sender), source_(source) {}

  void handle(const OscMessage& message) {
    if (is_osc_pattern(message.address)) return handle_pattern(message);
    const NodePtr node = find_node(hub_.tree.root(), message.address);
    if (node && node->method) {
      const bool of_patch = node->method->target.generation != any_generation;
      if (deliver(*node, message) && of_patch) keep_for_next_patch(hub_, message, sender_);
    } else if (!is_ignored_address(message.address) &&
               !keep_for_next_patch(hub_, message, sender_) && hub_.may_refuse()) {
      hub_.refuse(sender_, message.address,
                  unknown_address_reason(hub_.tree.root(), message.address));
    }
  }

 private:
  void handle_pattern(const OscMessage& message) {
    if (message.address.size() > max_pattern_bytes) {
      return hub_.refuse(sender_, message.address, "the pattern is too long");
    }
    if (++patterns_ > max_patterns_per_packet) {
      return hub_.refuse(sender_, message.address, "too many patterns in one packet");
    }
    std::vector<NodePtr> nodes = match_nodes(hub_.tree.root(), message.address);
    if (nodes.empty()) return hub_.refuse(sender_, message.address, "no address matches");
    narrow_to_values(nodes, message.arguments.empty());
    bool refused = false;
    for (const NodePtr& node : nodes) refused |= !deliver(*node, message, refused);
  }

  bool deliver(const OscNode& node, const OscMessage& message, bool quietly = false) {
    try {
      if (message.arguments.empty() && node.readable()) {
        hub_.audience.reply(sender_, {node.address, {answer_query(hub_, node)}});
      } else {
        act_on_message(hub_, node, message, sender_, source_);
      }
      return true;
    } catch (const InputError& error) {
      if (!quietly) hub_.refuse(sender_, node.address, error.reason());
      return false;
    }
  }

  HubState& hub_;
  const Sender& sender_;
  SourceId source_;
  std::size_t patterns_ = 0;
};

}  // namespace

void dispatch_packet(Hub& hub, std::string_view packet, const Sender& sender) {
  const auto messages = decode_osc(packet);
  if (messages) {
    dispatch_messages(*hub.lock(), *messages, sender);
  } else {
    refuse_packet(*hub.lock(), packet, sender);
  }
}

void dispatch_messages(HubState& hub, std::span<const TimedOscMessage> messages,
                       const Sender& sender) {
  const std::optional<SourceId> source = hub.audience.source_of(sender);
  if (!source) return;
  PacketDispatch dispatch(hub, sender, *source);
  for (const TimedOscMessage& timed : messages) dispatch.handle(timed.message);
}

void refuse_packet(HubState& hub, std::string_view packet, const Sender& sender) {
  // What does not even begin like OSC is not answered: it may be another protocol's reply.
  const std::string_view address = packet.substr(0, std::min(packet.find('\0'), max_pattern_bytes));
  if ((address.starts_with('/') || address == "#bundle") && !is_ignored_address(address)) {
    hub.refuse(sender, address, "the packet is malformed");
  }
}

void end_wait_for_patch(HubState& hub, int part, std::uint64_t ticket, bool arrived) {
  if (ticket == 0 || hub.awaited[static_cast<std::size_t>(part)].ticket != ticket) return;
  const AwaitedPatch awaited = std::exchange(hub.awaited[static_cast<std::size_t>(part)], {});
  if (!arrived) return;
  for (const AwaitedPatch::Value& value : awaited.values) {
    // Through the control thread's queue, where they cannot overtake the patch.
    PacketDispatch(hub, value.sender, source::control).handle(value.message);
  }
}

OscArgument answer_query(HubState& hub, const OscNode& node) {
  const OscMethod& method = *node.method;
  if (method.kind == OscMethod::Kind::reading) {
    return status_readings()[static_cast<std::size_t>(method.number)].read(hub.readings());
  }
  if (method.kind != OscMethod::Kind::status) return shown_at(node);
  Status status = hub.status();
  std::string json = status_json(status);
  if (json.size() <= max_status_bytes) return json;
  status.bindings.clear();
  return status_json(status);
}

void centre_bends(HubState& hub, std::optional<SourceId> source) {
  for (int part = 0; part < max_parts && hub.tree.mixer(part).root; ++part) {
    OscMethod& bend = *find_node(hub.tree.root(), part_address(part) + "/bend")->method;
    if (!source || bend.number == *source) hub.tree.show(bend, 0.0);
  }
}

}  // namespace racksynth
