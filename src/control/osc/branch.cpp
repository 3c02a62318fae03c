#include "control/osc/branch.hpp"

#include <algorithm>
#include <map>

namespace racksynth {
namespace {

/// `nodes` have one address.
NodePtr merge_nodes(const std::vector<NodePtr>& nodes) {
  if (nodes.size() == 1) return nodes.front();
  auto merged = std::make_shared<OscNode>(OscNode{.address = nodes.front()->address});
  std::vector<std::vector<NodePtr>> groups;
  for (const NodePtr& node : nodes) {
    if (merged->description.empty()) merged->description = node->description;
    for (const NodePtr& child : node->children) {
      auto group = std::find_if(groups.begin(), groups.end(), [&](const auto& other) {
        return other.front()->address == child->address;
      });
      if (group == groups.end()) group = groups.emplace(groups.end());
      group->push_back(child);
    }
  }
  for (const auto& group : groups) merged->children.push_back(merge_nodes(group));
  return merged;
}

}  // namespace

OscMethod* Branch::find(Target::Kind kind, std::uint32_t index) const {
  const auto matches = [&](const std::shared_ptr<OscMethod>& method) {
    return method->kind == OscMethod::Kind::value && method->target.kind == kind &&
           method->target.index == index;
  };
  if (index < methods.size() && matches(methods[index])) return methods[index].get();
  const auto found = std::find_if(methods.rbegin(), methods.rend(), matches);
  return found == methods.rend() ? nullptr : found->get();
}

Edits Branch::edits() const {
  Edits edits;
  for (const auto& method : methods) {
    if (method->value != method->initial) {
      edits.push_back({method->path, method->initial, method->value});
    }
  }
  return edits;
}

void Branch::restore(const Edits& edits) {
  std::map<std::string_view, const Edit*> by_path;
  for (const Edit& edit : edits) by_path[edit.path] = &edit;
  for (const auto& method : methods) {
    if (method->kind != OscMethod::Kind::value) continue;
    const auto edit = by_path.find(method->path);
    const bool applies = edit != by_path.end() && edit->second->was == method->initial;
    method->value = applies ? method->spec->constrain(edit->second->now) : method->initial;
  }
}

void Branch::copy_values(const Branch& other) {
  std::map<std::string_view, float> by_path;
  for (const auto& method : other.methods) by_path[method->path] = method->value;
  for (const auto& method : methods) {
    if (method->kind != OscMethod::Kind::value || method->target.kind == Target::Kind::macro)
      continue;
    const auto value = by_path.find(method->path);
    if (value != by_path.end()) method->value = method->spec->constrain(value->second);
  }
}

bool Branch::outgrew_instrument() const {
  return std::any_of(methods.begin(), methods.end(),
                     [](const auto& method) { return method->outgrew_instrument(); });
}

NodePtr merge_trees(const std::vector<NodePtr>& roots) {
  std::vector<NodePtr> present = roots;
  std::erase(present, nullptr);
  return merge_nodes(present);
}

std::string part_address(int part) {
  return part == master_part ? "/master" : "/part/" + std::to_string(part + 1);
}

std::shared_ptr<OscNode> BranchBuilder::node_at(std::string_view address) {
  std::shared_ptr<OscNode> node = root_;
  for (std::size_t end = 0; end != std::string_view::npos;) {
    end = address.find('/', end + 1);
    const std::string_view wanted = address.substr(0, end);
    std::vector<NodePtr>& children = node->children;
    // From the back, because neighbours are added one after another.
    const auto child = std::find_if(children.rbegin(), children.rend(),
                                    [&](const NodePtr& each) { return each->address == wanted; });
    if (child != children.rend()) {
      node = std::const_pointer_cast<OscNode>(*child);  // Not published yet.
    } else {
      node = std::make_shared<OscNode>(OscNode{.address = std::string(wanted)});
      children.push_back(node);
    }
  }
  return node;
}

void BranchBuilder::describe(std::string_view address, std::string description) {
  node_at(address)->description = std::move(description);
}

OscMethod& BranchBuilder::add(std::string_view address, OscMethod::Kind kind, Access access,
                              std::string types, std::string description, OscArgument shown) {
  const std::shared_ptr<OscNode> node = node_at(address);
  node->description = std::move(description);
  node->access = access;
  node->types = std::move(types);
  node->method = std::make_shared<OscMethod>(
      OscMethod{.kind = kind, .part = part_, .shown = std::move(shown), .node = node});
  return *branch_.methods.emplace_back(node->method);
}

OscMethod& BranchBuilder::add_ranged(std::string_view address, OscMethod::Kind kind, Access access,
                                     std::shared_ptr<const ParamSpec> spec) {
  const char* type = spec->kind == ParamKind::choice ? "s" : spec->continuous() ? "f" : "i";
  OscMethod& method = add(address, kind, access, type, spec->help, double{spec->initial});
  node_at(address)->spec = std::move(spec);
  return method;
}

OscMethod& BranchBuilder::add_value(std::string_view address, std::string path, Target target,
                                    std::shared_ptr<const ParamSpec> spec, float initial) {
  OscMethod& method = add_ranged(address, OscMethod::Kind::value, Access::read_write, spec);
  method.target = target;
  method.path = std::move(path);
  method.initial = method.value = method.built = initial;
  node_at(address)->initial = initial;

  static const auto fader = std::make_shared<const ParamSpec>(ParamSpec{.name = "position"});
  const std::shared_ptr<OscNode> twin = node_at("/norm" + std::string(address));
  twin->description = spec->help;
  twin->access = Access::read_write;
  twin->types = "f";
  twin->spec = fader;
  twin->initial = spec->to_normal(initial);
  twin->method = branch_.methods.back();
  twin->normalised = true;
  method.twin = twin;
  method.spec = std::move(spec);
  return method;
}

Branch BranchBuilder::finish() {
  branch_.root = std::move(root_);
  return std::move(branch_);
}

}  // namespace racksynth
