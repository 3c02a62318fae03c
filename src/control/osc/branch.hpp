// The pieces that the address tree is put together from: one for each patch, one for each part's
// own controls, and one for the daemon's. Any thread may build one.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "control/osc/method.hpp"
#include "control/state/edit.hpp"

namespace racksynth {

struct Branch {
  /// A tree from "/" with only this branch's addresses in it. Null for an empty branch.
  NodePtr root;
  /// Every method. In a patch's branch the knobs come first, in the order of their ids.
  std::vector<std::shared_ptr<OscMethod>> methods;
  std::shared_ptr<const PatchInfo> info;  ///< Of a patch's branch.
  std::string patch_name;

  [[nodiscard]] OscMethod* find(Target::Kind kind, std::uint32_t index = 0) const;

  /// The values that differ from the file's.
  [[nodiscard]] Edits edits() const;
  /// Makes `edits` the only ones, except those of a value that the file has changed since: there
  /// the file is the newer word. Tells neither the engine nor any subscriber.
  void restore(const Edits& edits);
  /// Takes over the values of `other`, but for its macros, whose targets are values themselves.
  /// Tells nobody either.
  void copy_values(const Branch& other);
  [[nodiscard]] bool outgrew_instrument() const;
};

/// One tree with the addresses of all `roots`, which shares every node that only one of them has.
NodePtr merge_trees(const std::vector<NodePtr>& roots);

/// "/part/1" for part 0, or "/master".
std::string part_address(int part);

class BranchBuilder {
 public:
  /// Methods will belong to `part`.
  explicit BranchBuilder(int part) : part_(part) {}

  void describe(std::string_view address, std::string description);

  /// A node that can be read has `shown`.
  OscMethod& add(std::string_view address, OscMethod::Kind kind, Access access, std::string types,
                 std::string description, OscArgument shown = {});
  /// The same for one number within the range of `spec`, which describes it.
  OscMethod& add_ranged(std::string_view address, OscMethod::Kind kind, Access access,
                        std::shared_ptr<const ParamSpec> spec);
  /// A value and its twin under /norm.
  OscMethod& add_value(std::string_view address, std::string path, Target target,
                       std::shared_ptr<const ParamSpec> spec, float initial);

  Branch finish();

 private:
  std::shared_ptr<OscNode> node_at(std::string_view address);

  int part_;
  std::shared_ptr<OscNode> root_ = std::make_shared<OscNode>(OscNode{.address = "/"});
  Branch branch_;
};

}  // namespace racksynth
