// Resolves the names of sources: inputs, modulations, `voice_out` and `out`.
#include <algorithm>
#include <cmath>
#include <cstddef>

#include "engine/graph/netlist.hpp"
#include "engine/instruction_set.hpp"
#include "engine/voice/voice_state.hpp"

namespace racksynth {
namespace {

constexpr double largest_amount = 1e6;

const std::map<std::string, Source>& builtin_sources() {
  static const auto sources = [] {
    std::map<std::string, Source> all;
    const auto note = [&](const std::string& name, std::size_t offset) {
      all["note." + name] = {Source::Kind::note, static_cast<int>(offset / sizeof(float))};
    };
    note("pitch", offsetof(VoiceScalars, pitch));
    note("velocity", offsetof(VoiceScalars, velocity));
    note("gate", offsetof(VoiceScalars, gate));
    note("pressure", offsetof(VoiceScalars, pressure));
    note("timbre", offsetof(VoiceScalars, timbre));
    note("random", offsetof(VoiceScalars, random));
    for (int number = 0; number < controller_count; ++number) {
      all["midi.cc" + std::to_string(number)] = {Source::Kind::controller, number};
    }
    all["midi.wheel"] = all["midi.cc1"];
    all["midi.bend"] = {Source::Kind::controller, bend_controller};
    all["input.left"] = {Source::Kind::input, 0};
    all["input.right"] = {Source::Kind::input, 1};
    return all;
  }();
  return sources;
}

/// "echo.wet.left" gives "echo" and "wet.left".
std::pair<std::string, std::string> split_at_dot(const std::string& text) {
  const std::size_t dot = text.find('.');
  if (dot == std::string::npos) return {text, ""};
  return {text.substr(0, dot), text.substr(dot + 1)};
}

std::vector<SourceName> source_names(const Value& value) {
  if (value.kind == Value::Kind::text) return {{value.text, value.where}};
  const auto refuse = [](const Value& given) {
    throw InputError(given.where, "an input takes a source's name in quotes, or a list of them");
  };
  if (value.kind != Value::Kind::list) refuse(value);
  std::vector<SourceName> names;
  for (const Value& item : value.items) {
    if (item.kind != Value::Kind::text) refuse(item);
    names.push_back({item.text, item.where});
  }
  return names;
}

class WireReader {
 public:
  explicit WireReader(Netlist& netlist) : netlist_(netlist) {}

  std::vector<Source> resolve_all(const std::vector<SourceName>& names) {
    std::vector<Source> sources;
    sources.reserve(names.size());
    for (const SourceName& name : names) sources.push_back(resolve(name));
    return sources;
  }

  void read(NetNode& node) {
    for (const Value* value : node.wired) {
      node.inputs.push_back(value != nullptr ? resolve_all(source_names(*value))
                                             : std::vector<Source>());
    }
    for (const ModulationSpec& spec : node.spec->modulations) {
      if (!(std::abs(spec.amount) <= largest_amount)) {
        throw InputError(spec.source.where, "an amount of modulation must be within ±1000000");
      }
      node.modulations.push_back(
          {modulated_value(node, spec), resolve(spec.source), static_cast<float>(spec.amount)});
    }
  }

 private:
  static int modulated_value(const NetNode& node, const ModulationSpec& spec) {
    const auto& params = node.descriptor().params;
    const auto [name, item] = split_list_item(spec.param);
    const int index = index_by_name(params, name);
    if (index < 0 || (item >= 0 && params[index].kind != ParamKind::list)) {
      throw InputError(spec.where, unknown_name(node.descriptor().type + " parameter", spec.param,
                                                names_of(params)));
    }
    const ParamSpec& param = params[index];
    if (!param.continuous()) {
      throw InputError(spec.where, param.name + " is not continuous, so it cannot be modulated");
    }
    if (param.kind != ParamKind::list) return index;
    const ParamSlice list = node.lists[index];
    if (item < 0 || item >= list.count) {
      throw InputError(spec.where, param.name + " is a list of " + std::to_string(list.count) +
                                       "; modulate one of its items, as mod." + param.name + ".1");
    }
    return list.first + item;
  }

  Source resolve(const SourceName& name) {
    if (++wires_ > max_wires) {
      throw InputError(name.where, "a patch has at most " + std::to_string(max_wires) + " wires");
    }
    const std::string text = lower_case(name.text);
    if (const auto found = builtin_sources().find(text); found != builtin_sources().end()) {
      return found->second;
    }
    auto [head, rest] = split_at_dot(text);
    Source source{Source::Kind::bus};
    if (head != netlist_.patch.bus_name) {
      const auto found = netlist_.node_by_name.find(head);
      if (found == netlist_.node_by_name.end()) refuse(name);
      source = {Source::Kind::module, found->second};
      const auto [port, after_port] = split_at_dot(rest);
      const int output = index_by_name(netlist_.nodes[source.index].descriptor().outputs, port);
      if (output >= 0) {
        source.output = output;
        rest = after_port;
      }
    }
    if (rest == "left" || rest == "right") {
      source.channel = rest == "left" ? 0 : 1;
    } else if (!rest.empty()) {
      refuse(name);
    }
    return source;
  }

  [[noreturn]] void refuse(const SourceName& name) const {
    std::vector<std::string> known;
    for (const NetNode& node : netlist_.nodes) {
      if (node.spec->hidden) continue;
      const std::string& module = node.spec->name;
      known.push_back(module);
      for (const OutputSpec& output : node.descriptor().outputs) {
        known.push_back(module + '.' + output.name);
      }
      known.insert(known.end(), {module + ".left", module + ".right"});
    }
    const std::string& bus = netlist_.patch.bus_name;
    known.insert(known.end(), {bus, bus + ".left", bus + ".right"});
    for (const auto& builtin : builtin_sources()) known.push_back(builtin.first);
    throw InputError(name.where, unknown_name("source", name.text, known));
  }

  Netlist& netlist_;
  int wires_ = 0;
};

}  // namespace

void read_wires(Netlist& netlist) {
  const PatchSpec& patch = netlist.patch;
  WireReader reader(netlist);
  for (NetNode& node : netlist.nodes) {
    if (node.type->prepare) reader.read(node);
  }
  netlist.voice_out = reader.resolve_all(patch.voice_out);
  netlist.out =
      patch.out.empty() ? std::vector{Source{Source::Kind::bus}} : reader.resolve_all(patch.out);

  const auto first_voice = std::find_if(patch.modules.begin(), patch.modules.end(),
                                        [](const auto& m) { return m.scope == Scope::voice; });
  if (patch.voice_out.empty() && first_voice != patch.modules.end()) {
    throw InputError(first_voice->where,
                     "voice_out is missing: above the first table, name the module that is "
                     "heard, as in voice_out = " +
                         in_quotes(first_voice->name));
  }
}

std::vector<WireInfo> list_wires(const PatchSpec& written, const Netlist& netlist) {
  std::vector<WireInfo> wires;
  const auto add = [&](const SourceName& source, const std::string& to, const std::string& port,
                       std::optional<float> amount = {}) {
    const std::string text = lower_case(source.text);
    auto [from, from_port] = split_at_dot(text);
    if (const auto node = netlist.node_by_name.find(from); node != netlist.node_by_name.end()) {
      from = netlist.nodes[node->second].spec->name;
    } else if (from != written.bus_name) {
      from = text;
      from_port.clear();
    }
    wires.push_back({from, from_port, to, lower_case(port), amount});
  };

  for (const ModuleSpec& module : written.modules) {
    const NetNode& node = netlist.nodes[netlist.node_by_name.at(lower_case(module.name))];
    for (const Setting& setting : module.settings) {
      if (index_by_name(node.descriptor().inputs, setting.key) < 0) continue;
      for (const SourceName& name : source_names(setting.value))
        add(name, module.name, setting.key);
    }
    for (const ModulationSpec& mod : module.modulations) {
      add(mod.source, module.name, mod.param, static_cast<float>(mod.amount));
    }
  }
  for (const SourceName& name : written.voice_out) add(name, written.bus_name, "");
  for (const SourceName& name : written.out) add(name, "", "");
  if (written.out.empty()) add({written.bus_name}, "", "");
  return wires;
}

}  // namespace racksynth
