#include "control/osc/parameter_tree.hpp"

#include <algorithm>

#include "control/osc/addresses.hpp"

namespace racksynth {
namespace {

void replace_branch(Branch& branch, Branch successor) {
  for (const auto& method : branch.methods) method->retired = true;
  branch = std::move(successor);
}

}  // namespace

ParameterTree::ParameterTree(Audience& audience)
    : audience_(audience),
      daemon_(daemon_branch()),
      library_(std::make_shared<std::vector<PatchListing>>()) {
  publish();
}

void ParameterTree::publish() {
  auto structure = std::make_shared<Structure>();
  std::vector<NodePtr> roots;
  for (int part = 0; part <= master_part; ++part) {
    const Strip& each = strip(part);
    roots.insert(roots.end(), {each.mixer.root, each.patch.root});
    const Structure::Patch playing{each.patch.patch_name, each.patch.info};
    if (part == master_part) {
      structure->master = playing;
    } else if (each.patch.info) {
      structure->parts.push_back(playing);
    }
  }
  // First, so that a new subscriber learns the status before the bulk of the values.
  roots.insert(roots.begin(), daemon_.root);
  auto root = std::make_shared<OscNode>(*merge_trees(roots));
  // And /norm, which only repeats them, last.
  std::stable_partition(root->children.begin(), root->children.end(),
                        [](const NodePtr& child) { return child->address != "/norm"; });
  structure->root = std::move(root);
  structure->library = library_;
  structure_ = std::move(structure);
}

OscMethod* ParameterTree::find(const Target& target) {
  if (target.part > master_part) return nullptr;
  for (const Branch* branch : {&patch(target.part), &mixer(target.part)}) {
    OscMethod* method = branch->find(target.kind, target.index);
    if (method == nullptr) continue;
    const Generation current = method->target.generation;
    const bool replaced = current != any_generation && target.generation != any_generation &&
                          target.generation != current;
    return replaced ? nullptr : method;
  }
  return nullptr;
}

void ParameterTree::replace_patch(int part, Branch branch, const Sender& chooser) {
  replace_branch(patch(part), std::move(branch));
  publish();
  const std::string address = part_address(part);
  show(address + "/patch", patch(part).patch_name, chooser);
  audience_.restructured({address, "/norm" + address}, patch(part).root);
  ++revision_;
}

void ParameterTree::replace_mixers(std::vector<Branch> parts, Branch master) {
  parts.resize(max_parts);
  parts.push_back(std::move(master));
  for (int part = 0; part <= master_part; ++part) {
    replace_branch(mixer(part), std::move(parts[static_cast<std::size_t>(part)]));
    if (!mixer(part).root) replace_branch(patch(part), {});
  }
  publish();
  audience_.restructured({"/"}, root());
  for (int part = 0; part < max_parts; ++part) {
    show(part_address(part) + "/patch", patch(part).patch_name);
  }
  ++revision_;
}

void ParameterTree::replace_library(std::vector<PatchListing> library) {
  library_ = std::make_shared<std::vector<PatchListing>>(std::move(library));
  publish();
  audience_.restructured({"/"}, nullptr);
}

void ParameterTree::store(OscMethod& method, float value, const Sender& sender,
                          const OscNode* set_at) {
  value = method.spec->constrain(value);
  if (value != method.value) {
    method.value = value;
    audience_.changed(method, sender, set_at);
    ++revision_;
  } else if (set_at != nullptr) {
    audience_.confirmed(*set_at, sender);
  }
}

void ParameterTree::set(OscMethod& method, float value, const Sender& sender,
                        const OscNode* set_at) {
  store(method, value, sender, set_at);
  if (method.target.kind != Target::Kind::macro) return;
  const Branch& branch = patch(method.part);
  for (const MacroInfo::Target& target : branch.info->macros[method.target.index].targets) {
    store(*branch.methods[static_cast<std::size_t>(target.knob)], target.at(method.value), {},
          nullptr);
  }
}

void ParameterTree::follow_tempo(float beats_per_minute) {
  const std::uint64_t before = revision_;
  if (OscMethod* tempo = mixer(master_part).find(Target::Kind::tempo))
    set(*tempo, beats_per_minute);
  revision_ = before;
}

void ParameterTree::show(OscMethod& method, OscArgument shown, const Sender& sender) {
  if (method.shown == shown) return;
  method.shown = std::move(shown);
  audience_.changed(method, sender, method.node.lock().get());
}

void ParameterTree::show(std::string_view address, OscArgument shown, const Sender& sender) {
  if (const NodePtr node = find_node(root(), address))
    show(*node->method, std::move(shown), sender);
}

}  // namespace racksynth
