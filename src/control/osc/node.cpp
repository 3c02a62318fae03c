#include "control/osc/node.hpp"

#include <algorithm>

#include "engine/input_error.hpp"
#include "io/osc/pattern.hpp"

namespace racksynth {
namespace {

/// Takes "/part" from the front of "/part/1", and returns "part".
std::string_view take_address_part(std::string_view& address) {
  const std::string_view part = address.substr(1, address.find('/', 1) - 1);
  address.remove_prefix(1 + part.size());
  return part;
}

}  // namespace

std::string_view OscNode::name() const {
  return std::string_view(address).substr(address.rfind('/') + 1);
}

NodePtr find_node(const NodePtr& root, std::string_view address) {
  if (!address.starts_with('/')) return nullptr;
  if (address == "/") return root;
  const NodePtr* node = &root;
  while (!address.empty()) {
    const std::string_view name = take_address_part(address);
    const std::vector<NodePtr>& children = (*node)->children;
    const auto child = std::find_if(children.begin(), children.end(), [&](const NodePtr& each) {
      return same_ignoring_case(each->name(), name);
    });
    if (child == children.end()) return nullptr;
    node = &*child;
  }
  return *node;
}

std::vector<NodePtr> match_nodes(const NodePtr& root, std::string_view pattern) {
  if (!pattern.starts_with('/')) return {};
  std::vector<NodePtr> matches{root};
  while (!pattern.empty()) {
    const std::string_view part = take_address_part(pattern);
    std::vector<NodePtr> deeper;
    for (const NodePtr& parent : matches) {
      for (const NodePtr& child : parent->children) {
        if (osc_pattern_matches(part, child->name())) deeper.push_back(child);
      }
    }
    matches = std::move(deeper);
  }
  std::erase_if(matches, [](const NodePtr& node) { return !node->method; });
  return matches;
}

std::vector<NodePtr> all_nodes(const NodePtr& root) {
  std::vector<NodePtr> nodes;
  std::vector<NodePtr> waiting{root};
  while (!waiting.empty()) {
    nodes.push_back(std::move(waiting.back()));
    waiting.pop_back();
    waiting.insert(waiting.end(), nodes.back()->children.rbegin(), nodes.back()->children.rend());
  }
  return nodes;
}

}  // namespace racksynth
