// The tree of OSC addresses. A node never changes once it is published, so any thread may keep and
// read one; a patch change publishes a new root that shares the branches it did not touch.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/graph/descriptor.hpp"

namespace racksynth {

struct OscMethod;
struct OscNode;
using NodePtr = std::shared_ptr<const OscNode>;

/// Numbered as OSCQuery's ACCESS.
enum class Access : std::uint8_t { none, read, write, read_write };

struct OscNode {
  std::string address;  ///< "/part/1/voice/filter/cutoff"; "/" for the root.
  std::string description;
  std::vector<NodePtr> children;  ///< In the order to show them.

  Access access = Access::none;  ///< `none` for a plain container.
  /// OSC type tags of the arguments: "f" for a number, "i" for an integer or a toggle, "s" for a
  /// choice or a text, "ff" for a note, empty for an action that needs none.
  std::string types;
  /// Range, unit, taper and choices of a node that holds one number or choice; else null. `initial`
  /// is the module's default. Under /norm the range is 0 to 1.
  std::shared_ptr<const ParamSpec> spec;
  float initial = 0;  ///< What the patch or the rig gives it.

  /// What a message does. It belongs to the daemon: read values with RemoteControl::read.
  std::shared_ptr<OscMethod> method;
  bool normalised = false;  ///< The twin, under /norm, of the node with the same method.

  /// The last part of the address.
  [[nodiscard]] std::string_view name() const;
  [[nodiscard]] bool readable() const {
    return access == Access::read || access == Access::read_write;
  }
};

/// The node at a literal `address`, or null. Ignores letter case.
NodePtr find_node(const NodePtr& root, std::string_view address);

/// The nodes with a method that an OSC address pattern matches.
std::vector<NodePtr> match_nodes(const NodePtr& root, std::string_view pattern);

/// `root` and everything under it, each node before its children.
std::vector<NodePtr> all_nodes(const NodePtr& root);

}  // namespace racksynth
