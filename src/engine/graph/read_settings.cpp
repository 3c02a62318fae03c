// The first pass: finds each module's type, checks its settings and gives it knobs.
#include <algorithm>
#include <set>

#include "engine/graph/netlist.hpp"
#include "engine/graph/param_value.hpp"
#include "engine/instruction_set.hpp"

namespace racksynth {
namespace {

constexpr std::size_t longest_module_name = 64;

std::string path_of(const ModuleSpec& module) {
  return std::string(scope_name(module.scope)) + '.' + module.name;
}

/// A name must be able to stand in an OSC address and in a source.
void check_module_name(const ModuleSpec& module, const PatchSpec& patch) {
  if (module.hidden) return;
  const std::string name = lower_case(module.name);
  if (name.empty() || name.size() > longest_module_name ||
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") != std::string::npos) {
    throw InputError(module.where, "the module name " + in_quotes(module.name) +
                                       " must be 1 to 64 of a-z, 0-9, \"_\" and \"-\"");
  }
  if (name == "note" || name == "midi" || name == "input" || name == patch.bus_name) {
    throw InputError(module.where,
                     in_quotes(module.name) + " is a built-in source; rename the module");
  }
}

std::shared_ptr<const ModuleType> type_of(const ModuleSpec& module, const InstructionSet& set) {
  if (module.user_type) return module.user_type;
  // Built-in types live as long as the program, so this pointer owns nothing.
  if (const ModuleType* type = set.find(module.type)) return {std::shared_ptr<void>(), type};
  std::vector<std::string> known;
  for (const ModuleType& type : set.modules) known.push_back(type.descriptor.type);
  throw InputError(module.type_where, unknown_name("module type", module.type, known));
}

/// Collects the values of one module's parameters, then turns them into knobs.
class SettingReader {
 public:
  explicit SettingReader(NetNode& node) : node_(node), params_(node.descriptor().params) {
    node.given.resize(params_.size());
    node.wired.resize(node.descriptor().inputs.size());
    for (const ParamSpec& param : params_) {
      const bool single = param.kind != ParamKind::list && param.kind != ParamKind::data;
      numbers_.emplace_back(single ? 1 : 0, param.initial);
    }
    for (const Setting& setting : node.spec->settings) {
      set(setting.key, setting.value, setting.where, false);
    }
  }

  void set(const std::string& key, const Value& value, const Location& where, bool override) {
    if (const int input = index_by_name(node_.descriptor().inputs, key); input >= 0) {
      node_.wired[input] = &value;
    } else if (const int param = index_by_name(params_, key); param >= 0) {
      set_param(param, value, override);
    } else if (value.kind == Value::Kind::table && !value.fields.empty()) {
      for (const Setting& field : value.fields) {
        set(key + '.' + field.key, field.value, field.where, override);
      }
    } else {
      set_item(key, value, where);
    }
    if (override) overridden_.insert(lower_case(key));
  }

  void make_knobs(Netlist& netlist) {
    node_.values.resize(params_.size());
    node_.lists.resize(params_.size());
    for (std::size_t p = 0; p < params_.size(); ++p) {
      const ParamSpec& param = params_[p];
      if (param.kind == ParamKind::list) {
        node_.lists[p] = {static_cast<std::uint16_t>(node_.values.size()),
                          static_cast<std::uint16_t>(numbers_[p].size())};
        for (std::size_t item = 0; item < numbers_[p].size(); ++item) {
          const std::string key = param.name + '.' + std::to_string(item + 1);
          node_.values.push_back(add_knob(netlist, param, key, numbers_[p][item]));
        }
      } else if (param.kind != ParamKind::data) {
        node_.values[p] = add_knob(netlist, param, param.name, numbers_[p].front());
      }
    }
  }

 private:
  void set_param(int index, const Value& value, bool override) {
    const ParamSpec& param = params_[index];
    node_.given[index] = &value;
    if (param.kind == ParamKind::list) {
      numbers_[index] = list_values(param, value);
    } else if (param.kind != ParamKind::data) {
      numbers_[index] = {param_value(param, value, override)};
    }
  }

  void set_item(const std::string& key, const Value& value, const Location& where) {
    const auto [name, item] = split_list_item(key);
    const int list = index_by_name(params_, name);
    if (list < 0 || params_[list].kind != ParamKind::list) {
      std::vector<std::string> known = names_of(params_);
      for (const InputSpec& input : node_.descriptor().inputs) known.push_back(input.name);
      known.emplace_back("mod");
      throw InputError(where, unknown_name(node_.descriptor().type + " parameter", key, known));
    }
    if (static_cast<std::size_t>(item) >= numbers_[list].size()) {
      throw InputError(where, params_[list].name + " has only " +
                                  std::to_string(numbers_[list].size()) + " items");
    }
    numbers_[list][item] = param_value(params_[list], value);
  }

  KnobId add_knob(Netlist& netlist, const ParamSpec& param, const std::string& key, float value) {
    netlist.knobs.push_back({.info = {path_of(*node_.spec) + '.' + key, &param, value},
                             .scope = node_.scope(),
                             .overridden = overridden_.contains(lower_case(key))});
    return static_cast<KnobId>(netlist.knobs.size() - 1);
  }

  NetNode& node_;
  const std::vector<ParamSpec>& params_;
  std::vector<std::vector<float>> numbers_;  // By parameter.
  std::set<std::string> overridden_;
};

void link_to_owners(Netlist& netlist, NetNode& node) {
  static const Value from_owner;
  for (const ModuleSpec::Link& link : node.spec->links) {
    const NetNode& owner = netlist.nodes[netlist.node_by_name.at(lower_case(link.owner))];
    const int param = index_by_name(node.descriptor().params, link.param);
    const int owner_param = index_by_name(owner.descriptor().params, link.owner_param);
    if (param < 0 || owner_param < 0) {
      throw InputError(node.spec->where,
                       unknown_name("parameter", link.param, names_of(node.descriptor().params)));
    }
    node.values[param] = owner.values[owner_param];
    node.given[param] =
        owner.given[owner_param] != nullptr ? owner.given[owner_param] : &from_owner;
  }
}

/// The overrides of each node, with the keys that they set.
using NodeOverrides = std::vector<std::vector<std::pair<std::string, const Value*>>>;

NodeOverrides sort_overrides(const Netlist& netlist) {
  NodeOverrides sorted(netlist.nodes.size());
  for (const Override& change : netlist.options.overrides) {
    const std::string path = lower_case(change.path);
    const std::size_t name_start = path.find('.') + 1;
    const std::size_t name_end = path.find('.', name_start);
    const auto found = netlist.node_by_name.find(path.substr(name_start, name_end - name_start));
    if (name_end != std::string::npos && found != netlist.node_by_name.end() &&
        path.substr(0, name_start - 1) == scope_name(netlist.nodes[found->second].scope())) {
      sorted[found->second].emplace_back(path.substr(name_end + 1), &change.value);
      continue;
    }
    std::vector<std::string> known;
    for (const NetNode& node : netlist.nodes) {
      if (node.spec->hidden) continue;
      for (const ParamSpec& param : node.descriptor().params) {
        known.push_back(path_of(*node.spec) + '.' + param.name);
      }
    }
    throw InputError(change.value.where, unknown_name("parameter", change.path, known));
  }
  return sorted;
}

}  // namespace

void read_settings(Netlist& netlist) {
  const auto& modules = netlist.patch.modules;
  const auto runs = [](const ModuleSpec& m) { return !m.user_type || m.user_type->prepare; };
  if (std::count_if(modules.begin(), modules.end(), runs) > max_modules) {
    throw InputError(modules.back().where,
                     "a patch holds at most " + std::to_string(max_modules) + " modules");
  }
  for (const ModuleSpec& module : modules) {
    check_module_name(module, netlist.patch);
    const auto index = static_cast<int>(netlist.nodes.size());
    if (!netlist.node_by_name.emplace(lower_case(module.name), index).second) {
      throw InputError(module.where, "there is already a module named " + in_quotes(module.name));
    }
    netlist.nodes.push_back({.spec = &module, .type = type_of(module, netlist.instruction_set)});
  }

  const NodeOverrides overrides = sort_overrides(netlist);
  for (const bool hidden : {false, true}) {
    for (std::size_t index = 0; index < netlist.nodes.size(); ++index) {
      NetNode& node = netlist.nodes[index];
      if (node.spec->hidden != hidden) continue;
      SettingReader reader(node);
      for (const auto& [key, value] : overrides[index]) reader.set(key, *value, value->where, true);
      reader.make_knobs(netlist);
      link_to_owners(netlist, node);
    }
    if (!hidden) netlist.public_knobs = netlist.knobs.size();
  }
}

}  // namespace racksynth
