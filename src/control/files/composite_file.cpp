// Module files that have `[module.NAME]` tables.
#include <algorithm>

#include "control/files/module_parts.hpp"
#include "control/files/patch_file.hpp"
#include "control/files/toml.hpp"
#include "engine/graph/composite.hpp"

namespace racksynth {
namespace {

constexpr int most_composite_ports = 16;
constexpr int most_composite_params = 128;

/// What a module's table gives for `param`, which may be such as "b.m"; or null.
const Value* value_given(const std::vector<Setting>& settings, std::string_view param) {
  const std::size_t dot = param.find('.');
  for (const Setting& setting : settings) {
    if (same_ignoring_case(setting.key, param)) return &setting.value;
    if (dot != std::string_view::npos && same_ignoring_case(setting.key, param.substr(0, dot))) {
      return value_given(setting.value.fields, param.substr(dot + 1));
    }
  }
  return nullptr;
}

class CompositeReader {
 public:
  CompositeReader(const Value& root, const std::string& type)
      : top_(root,
             {"format", "description", "category", "inputs", "out", "outputs", "params", "module"}),
        descriptor_(read_descriptor(top_, type)) {}

  ModuleType run(const std::function<void(ModuleSpec&)>& resolve) {
    read_inputs();
    for (const Setting& table : top_.fields("module")) {
      check_count(composite_.modules.size() + 1, max_modules, "modules", table.where);
      resolve(add_module(table));
    }
    for (const ModuleSpec& module : composite_.modules) {
      check_depth(module);
      check_wires(module);
    }
    read_outputs();
    for (const Setting& field : top_.fields("params")) read_param(field);
    return {.descriptor = std::move(descriptor_),
            .composite = std::make_shared<const Composite>(std::move(composite_))};
  }

 private:
  void add_input(const std::string& name, const Location& where) {
    keys_.declare_key(name, "an input", where);
    add_source(name, "an input", where);
    descriptor_.inputs.push_back({.name = lower_case(name)});
    check_count(descriptor_.inputs.size(), most_composite_ports, "inputs", where);
  }

  void read_inputs() {
    if (top_.find("inputs") == nullptr) add_input("in", top_.where());
    for (const Value& item : top_.items("inputs")) add_input(as_text(item, "inputs"), item.where);
  }

  void add_source(const std::string& name, std::string_view what, const Location& where) {
    if (name.empty() || name.find_first_of("./") != std::string::npos ||
        is_global_source(name + '.')) {
      throw InputError(where, in_quotes(name) + " cannot name " + std::string(what));
    }
    sources_.declare(name, what, where);
    source_names_.push_back(lower_case(name));
  }

  ModuleSpec& add_module(const Setting& table) {
    if (table.value.kind != Value::Kind::table) {
      throw InputError(table.where, "each module has a table of its own, such as [module.filter]");
    }
    add_source(table.key, "a module", table.where);
    return composite_.modules.emplace_back(read_module(table, Scope::voice));
  }

  void check_depth(const ModuleSpec& module) {
    if (!module.user_type || !module.user_type->composite) return;
    composite_.depth = std::max(composite_.depth, module.user_type->composite->depth + 1);
    check_count(composite_.depth, max_composite_depth, "levels of composite modules",
                module.type_where);
  }

  /// The compiler would refuse it too, but by then under a name that the author never wrote.
  void check_source(const SourceName& source) const {
    if (is_global_source(source.text)) return;
    const std::string name = lower_case(source.text);
    const std::size_t dot = name.find('.');
    const auto found = std::find(source_names_.begin(), source_names_.end(), name.substr(0, dot));
    if (found == source_names_.end()) {
      throw InputError(source.where, unknown_name("source", source.text, source_names_));
    }
    if (dot == std::string::npos) return;
    std::vector<std::string> ports{"left", "right"};
    const auto module = found - source_names_.begin() - std::ssize(descriptor_.inputs);
    if (module >= 0) {
      for (const OutputSpec& out : descriptor_of(composite_.modules[module])->outputs) {
        ports.insert(ports.begin(), {out.name, out.name + ".left", out.name + ".right"});
      }
    }
    if (std::find(ports.begin(), ports.end(), name.substr(dot + 1)) == ports.end()) {
      throw InputError(source.where, unknown_name("output", name.substr(dot + 1), ports));
    }
  }

  void check_wires(const ModuleSpec& module) const {
    for (const InputSpec& input : descriptor_of(module)->inputs) {
      const Value* wired = value_given(module.settings, input.name);
      if (wired == nullptr) continue;
      for (const SourceName& source : read_sources(*wired, input.name)) check_source(source);
    }
    for (const ModulationSpec& modulation : module.modulations) check_source(modulation.source);
  }

  void add_output(const std::string& name, const Location& where, const Value& sources) {
    check_plain_name(name, "an output", where);
    output_names_.declare(name, "an output", where);
    descriptor_.outputs.push_back({.name = lower_case(name)});
    check_count(descriptor_.outputs.size(), most_composite_ports, "outputs", where);
    const auto& summed = composite_.outputs.emplace_back(read_sources(sources, name));
    if (summed.empty()) throw InputError(sources.where, "an output needs a source");
    for (const SourceName& source : summed) check_source(source);
  }

  void read_outputs() {
    if (const Value* out = top_.find("out")) add_output("out", out->where, *out);
    for (const Setting& field : top_.fields("outputs")) {
      add_output(field.key, field.where, field.value);
    }
    if (descriptor_.outputs.empty()) {
      throw InputError(top_.where(),
                       "the module has no output; put a line such as out = "
                       "\"filter\" before the first [module.NAME]");
    }
  }

  /// Ties the parameter being read to `path`, and returns that with the value that the file gives.
  ParamSpec expose(const Value& path) {
    const std::string& text = as_text(path, "target");
    std::vector<std::string> paths;
    for (const ModuleSpec& module : composite_.modules) {
      for (const ParamSpec& known : descriptor_of(module)->params) {
        if (!same_ignoring_case(paths.emplace_back(module.name + '.' + known.name), text)) continue;
        if (known.kind == ParamKind::list || known.kind == ParamKind::data) {
          throw InputError(path.where, "a list or a file cannot be a composite's parameter");
        }
        targets_.declare(text, "the target of a parameter", path.where);
        composite_.params.back().push_back({module.name, known.name});
        ParamSpec param = known;
        if (const Value* value = value_given(module.settings, known.name)) {
          param.initial = read_param_value(*value, known.name, known);
        }
        return param;
      }
    }
    throw InputError(path.where, unknown_name("parameter", text, paths));
  }

  /// The first target, with the range that all of them have.
  ParamSpec expose_all(const Value& targets) {
    const std::span<const Value> paths = as_list(targets);
    if (paths.empty()) throw InputError(targets.where, "a parameter needs a target");
    composite_.params.emplace_back();
    ParamSpec param = expose(paths.front());
    for (const Value& path : paths.subspan(1)) {
      const ParamSpec other = expose(path);
      param.min = std::max(param.min, other.min);
      param.max = std::min(param.max, other.max);
      if (other.kind != param.kind || other.choices != param.choices || param.min >= param.max ||
          other.modulated_in_octaves() != param.modulated_in_octaves()) {
        throw InputError(path.where, in_quotes(path.text) + " cannot share a knob with " +
                                         in_quotes(paths.front().text) +
                                         ": their kinds, units or ranges differ");
      }
    }
    return param;
  }

  void read_param(const Setting& field) {
    keys_.declare_key(field.key, "a parameter", field.where);
    check_count(descriptor_.params.size() + 1, most_composite_params, "parameters", field.where);
    Value long_form = field.value;
    if (long_form.kind != Value::Kind::table) {
      long_form = {.kind = Value::Kind::table, .where = field.value.where};
      set_field(long_form, "target", field.value);
    }
    const TableReader table(long_form, {"target", "default", "min", "max", "taper", "help"});
    ParamSpec param = expose_all(table.require("target"));
    param.name = lower_case(field.key);
    read_param_range(table, param, param.min, param.max);
    descriptor_.params.push_back(std::move(param));
  }

  TableReader top_;
  Descriptor descriptor_;
  Composite composite_;
  DeclaredNames keys_, sources_, output_names_, targets_;
  std::vector<std::string> source_names_;  ///< In lower case: the inputs, then the modules.
};

}  // namespace

ModuleType read_composite_module(const Value& root, const std::string& type,
                                 const std::function<void(ModuleSpec&)>& resolve) {
  return CompositeReader(root, type).run(resolve);
}

}  // namespace racksynth
