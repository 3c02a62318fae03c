#include "engine/graph/composite.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "engine/instruction_set.hpp"

namespace racksynth {
namespace {

using SourceList = std::vector<SourceName>;

const Composite* composite_of(const ModuleSpec& module) {
  return module.user_type ? module.user_type->composite.get() : nullptr;
}

bool is_input_of(const ModuleSpec& module, const Setting& setting) {
  const Descriptor* descriptor = descriptor_of(module);
  return descriptor != nullptr &&
         std::any_of(descriptor->inputs.begin(), descriptor->inputs.end(),
                     [&](const InputSpec& in) { return same_ignoring_case(in.name, setting.key); });
}

/// The compiler does not read a composite's own modulations, only the copies made of them.
void check_modulated_params(const ModuleSpec& facade) {
  std::vector<std::string> names;
  for (const ParamSpec& param : facade.user_type->descriptor.params) names.push_back(param.name);
  for (const ModulationSpec& modulation : facade.modulations) {
    if (std::count(names.begin(), names.end(), lower_case(modulation.param)) > 0) continue;
    throw InputError(modulation.where,
                     unknown_name(facade.type + " parameter", modulation.param, names));
  }
}

/// ".left", ".right" or nothing, of a name in lower case.
std::string_view channel_suffix(std::string_view source) {
  for (const std::string_view suffix : {".left", ".right"}) {
    if (source.ends_with(suffix)) return suffix;
  }
  return {};
}

SourceList sources_in(const Setting& input) {
  SourceList sources;
  const Value& value = input.value;
  for (const Value& item : value.kind == Value::Kind::list ? value.items : std::vector{value}) {
    if (item.kind != Value::Kind::text) {
      throw InputError(item.where, "the input " + in_quotes(input.key) +
                                       " takes the name of a source, or a list of them");
    }
    sources.push_back({item.text, item.where});
  }
  return sources;
}

/// Replaces each source that `module` names by the sources that `replace` gives for it.
template <class Replace>
void replace_sources(ModuleSpec& module, Replace replace) {
  for (Setting& setting : module.settings) {
    if (!is_input_of(module, setting)) continue;
    Value list{.kind = Value::Kind::list, .where = setting.value.where};
    for (const SourceName& old : sources_in(setting)) {
      for (const SourceName& source : replace(old)) {
        list.items.push_back(
            {.kind = Value::Kind::text, .text = source.text, .where = source.where});
      }
    }
    setting.value = std::move(list);
  }
  // An input that is fed only by a composite's open input is open too.
  std::erase_if(module.settings, [&](const Setting& setting) {
    return is_input_of(module, setting) && setting.value.items.empty();
  });
  std::vector<ModulationSpec> modulations;
  for (const ModulationSpec& old : module.modulations) {
    for (const SourceName& source : replace(old.source)) {
      modulations.push_back({old.param, old.where, source, old.amount});
    }
  }
  module.modulations = std::move(modulations);
}

/// First spells out every composite, noting what each of its ports stands for. Only then are ports
/// replaced, because a source may be named before it is defined.
class Flattener {
 public:
  PatchSpec run(PatchSpec patch) {
    for (ModuleSpec& module : patch.modules) {
      const Location where = module.where;
      replace_sources(module, [](const SourceName& source) { return SourceList{outside(source)}; });
      add(std::move(module), where);
    }
    for (ModuleSpec& module : modules_) {
      replace_sources(module, [this](const SourceName& source) { return resolved({source}); });
    }
    for (SourceList* list : {&patch.voice_out, &patch.out}) {
      for (const SourceName& source : *list) outside(source);
      const SourceList named = std::exchange(*list, resolved(*list));
      if (list->empty() && !named.empty()) {
        throw InputError(named[0].where, in_quotes(named[0].text) + " only passes on an input " +
                                             "that is not connected");
      }
    }
    patch.modules = std::move(modules_);
    return patch;
  }

 private:
  struct Alias {
    SourceList sources;
    bool resolving = false;
  };

  /// The inside of a composite is its author's to change, so a patch may not reach into it.
  static const SourceName& outside(const SourceName& source) {
    if (source.text.find('/') == std::string::npos) return source;
    throw InputError(source.where, unknown_name("source", source.text, {}));
  }

  void count_wire(const Location& where) {
    if (++wires_ <= max_composite_wires) return;
    throw InputError(where, "the composite modules make more connections than the limit of " +
                                std::to_string(max_composite_wires));
  }

  /// `origin` is the module of the patch itself that this one is, or is in.
  void add(ModuleSpec module, const Location& origin) {
    if (modules_.size() == max_modules) {
      throw InputError(origin,
                       "with those inside composites, there are more modules than the "
                       "limit of " +
                           std::to_string(max_modules));
    }
    modules_.push_back(module);
    const Composite* composite = composite_of(module);
    if (composite == nullptr) return;
    const auto qualified = [&](const SourceName& source) {
      count_wire(origin);
      if (is_global_source(source.text)) return source;
      return SourceName{module.name + '/' + source.text, source.where};
    };
    check_modulated_params(module);
    note_ports(module, qualified);
    for (ModuleSpec inner : composite->modules) {
      replace_sources(inner, [&](const SourceName& name) { return SourceList{qualified(name)}; });
      tie_params(module, inner, origin);
      inner.name = module.name + '/' + inner.name;
      inner.scope = module.scope;
      inner.hidden = true;
      add(std::move(inner), origin);
    }
  }

  template <class Qualify>
  void note_ports(const ModuleSpec& facade, Qualify qualified) {
    const Descriptor& descriptor = facade.user_type->descriptor;
    const std::string name = lower_case(facade.name);
    for (const InputSpec& input : descriptor.inputs) {
      Alias& alias = aliases_[name + '/' + input.name];
      for (const Setting& setting : facade.settings) {
        if (same_ignoring_case(setting.key, input.name)) alias.sources = sources_in(setting);
      }
    }
    for (std::size_t i = 0; i < descriptor.outputs.size(); ++i) {
      outputs_[name].push_back(descriptor.outputs[i].name);
      Alias& alias = aliases_[name + '.' + descriptor.outputs[i].name];
      for (const SourceName& source : composite_of(facade)->outputs[i]) {
        alias.sources.push_back(qualified(source));
      }
      if (i == 0) aliases_[name] = alias;
    }
  }

  void tie_params(const ModuleSpec& facade, ModuleSpec& inner, const Location& origin) {
    const std::vector<ParamSpec>& params = facade.user_type->descriptor.params;
    for (std::size_t i = 0; i < params.size(); ++i) {
      for (const Composite::Target& target : composite_of(facade)->params[i]) {
        if (target.module != inner.name) continue;
        inner.links.push_back(link_to_owner(facade, params[i].name, target.param));
        for (const ModulationSpec& modulation : facade.modulations) {
          if (!same_ignoring_case(modulation.param, params[i].name)) continue;
          count_wire(origin);
          inner.modulations.emplace_back(modulation).param = target.param;
        }
      }
    }
  }

  /// The knob is that of the outermost composite that exposes the parameter.
  static ModuleSpec::Link link_to_owner(const ModuleSpec& facade, const std::string& facade_param,
                                        const std::string& inner_param) {
    for (const ModuleSpec::Link& outer : facade.links) {
      if (outer.param == facade_param) return {inner_param, outer.owner, outer.owner_param};
    }
    return {inner_param, facade.name, facade_param};
  }

  SourceList resolved(const SourceList& sources) {
    SourceList result;
    for (const SourceName& source : sources) resolve(source, {}, 0, result);
    return result;
  }

  /// `channel` is the one that was asked of the port that `source` feeds.
  void resolve(const SourceName& source, std::string_view channel, int depth, SourceList& result) {
    const std::string name = lower_case(source.text);
    auto found = aliases_.find(name);
    if (found == aliases_.end() && !channel_suffix(name).empty()) {
      channel = channel_suffix(name);
      found = aliases_.find(name.substr(0, name.size() - channel.size()));
    }
    if (found == aliases_.end()) {
      check_not_a_composite(source, name);
      const bool one_channel = is_global_source(name) || !channel_suffix(name).empty();
      result.push_back({source.text + std::string(one_channel ? "" : channel), source.where});
      return;
    }
    Alias& alias = found->second;
    if (alias.resolving || depth > max_modules) {
      throw InputError(source.where,
                       "this signal passes through composites in a circle, or for "
                       "too long, with no module on its way");
    }
    alias.resolving = true;
    for (const SourceName& inner : alias.sources) {
      count_wire(source.where);
      resolve(inner, channel, depth + 1, result);
    }
    alias.resolving = false;
  }

  void check_not_a_composite(const SourceName& source, const std::string& name) const {
    const std::size_t dot = name.find('.');
    const auto outputs = outputs_.find(name.substr(0, dot));
    if (outputs == outputs_.end()) return;
    throw InputError(source.where,
                     unknown_name("output", source.text.substr(dot + 1), outputs->second));
  }

  std::vector<ModuleSpec> modules_;
  std::map<std::string, Alias> aliases_;                     ///< By the port, in lower case.
  std::map<std::string, std::vector<std::string>> outputs_;  ///< By the composite, likewise.
  int wires_ = 0;
};

}  // namespace

PatchSpec flatten(const PatchSpec& patch) {
  const bool any = std::any_of(patch.modules.begin(), patch.modules.end(), composite_of);
  return any ? Flattener().run(patch) : patch;
}

const Descriptor* descriptor_of(const ModuleSpec& module) {
  const ModuleType* type =
      module.user_type ? module.user_type.get() : default_instruction_set().find(module.type);
  return type != nullptr ? &type->descriptor : nullptr;
}

bool is_global_source(std::string_view source) {
  const std::string name = lower_case(source);
  return name.starts_with("note.") || name.starts_with("midi.") || name.starts_with("input.");
}

}  // namespace racksynth
