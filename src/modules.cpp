// `racksynth modules`: the descriptors as text, as JSON, or as the reference page.
#include <algorithm>
#include <iostream>
#include <nlohmann/json.hpp>
#include <tuple>

#include "commands.hpp"
#include "control/files/descriptor_json.hpp"
#include "control/files/library.hpp"
#include "control/files/module_file.hpp"
#include "control/files/text_table.hpp"
#include "engine/instruction_set.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

constexpr const char* reference_preface = R"(# Modules

`scripts/update-module-docs` writes this page from the modules' descriptors; `racksynth modules TYPE`
prints the same. [Patches](patches.md) explains how modules are wired, and
[Write a filter](write-a-filter.md) how to add your own.

A parameter with a range of numbers can be modulated: in octaves where the table says so, and
otherwise in its own unit. Whole numbers, choices and switches cannot. A module's bare name means
its first output.

)";

std::string range_text(const ParamSpec& param) {
  std::string text;
  if (param.kind == ParamKind::choice) {
    for (const std::string& choice : param.choices) text += (text.empty() ? "" : ", ") + choice;
    return text;
  }
  if (param.kind == ParamKind::toggle) return "true, false";
  if (param.kind == ParamKind::data) return text;
  text = number_text(param.min) + " to " + number_text(param.max);
  if (!unit_symbol(param.unit).empty()) text += ' ' + std::string(unit_symbol(param.unit));
  if (param.kind == ParamKind::integer) return text + ", whole";
  if (param.kind == ParamKind::list)
    text = "up to " + std::to_string(param.max_length) + " of " + text;
  return param.modulated_in_octaves() ? text + " (octaves)" : text;
}

std::string default_text(const ParamSpec& param) {
  if (param.kind == ParamKind::choice)
    return param.choices.at(static_cast<std::size_t>(param.initial));
  if (param.kind == ParamKind::toggle) return param.initial != 0 ? "true" : "false";
  if (param.kind == ParamKind::data || param.kind == ParamKind::list) return "";
  return number_text(param.initial);
}

/// `quote` goes on either side of each name.
TextRows param_rows(const Descriptor& module, const std::string& quote) {
  TextRows rows{{"Parameter", "Default", "Range", "Meaning"}};
  for (const ParamSpec& param : module.params) {
    rows.push_back(
        {quote + param.name + quote, default_text(param), range_text(param), param.help});
  }
  return rows;
}

TextRows port_rows(const Descriptor& module, const std::string& quote) {
  TextRows rows{{"Port", "Kind", "Meaning"}};
  const auto add = [&](const auto& ports, const std::string& kind) {
    for (const auto& port : ports) {
      rows.push_back({quote + port.name + quote, port.stereo ? "stereo " + kind : kind, port.help});
    }
  };
  add(module.inputs, "input");
  add(module.outputs, "output");
  return rows;
}

std::string module_text(const Descriptor& module) {
  std::string text =
      printable(module.type + (module.summary.empty() ? "" : ": ") + module.summary) + "\n\n" +
      aligned_columns(port_rows(module, ""), "  ");
  if (!module.params.empty()) text += '\n' + aligned_columns(param_rows(module, ""), "  ");
  return text;
}

std::string module_markdown(const Descriptor& module) {
  std::string text = "## " + markdown_text(module.type) + "\n\n" + markdown_text(module.summary) +
                     "\n\n" + markdown_table(port_rows(module, "`"));
  if (!module.params.empty()) text += '\n' + markdown_table(param_rows(module, "`"));
  return text;
}

std::string reference_page(const std::vector<Descriptor>& modules) {
  TextRows contents{{"Kind", "Modules"}};
  std::string sections;
  for (const Descriptor& module : modules) {
    if (contents.back()[0] != module.category) contents.push_back({module.category, ""});
    std::string& links = contents.back()[1];
    links += (links.empty() ? "[" : ", [") + module.type + "](#" + module.type + ')';
    sections += '\n' + module_markdown(module);
  }
  return reference_preface + markdown_table(contents) + sections;
}

/// By kind, in the order of a signal's way through a patch. A broken file is reported and left out.
std::vector<Descriptor> all_modules(const Paths& folders) {
  std::vector<Descriptor> modules;
  for (const ModuleType& type : default_instruction_set().modules)
    modules.push_back(type.descriptor);
  ModuleFiles files(folders);
  for (const auto& [name, file] : files.list()) {
    try {
      if (const auto type = files.resolve(name, {file})) modules.push_back(type->descriptor);
    } catch (const InputError& error) {
      std::cerr << printable(error.what()) << '\n';
    }
  }
  const std::vector<std::string> kinds{"oscillator", "filter", "shaper",
                                       "control",    "mixing", "effect"};
  const auto rank = [&](const Descriptor& module) {
    return std::tuple(std::find(kinds.begin(), kinds.end(), module.category), module.category,
                      module.type);
  };
  std::sort(modules.begin(), modules.end(),
            [&](const Descriptor& a, const Descriptor& b) { return rank(a) < rank(b); });
  return modules;
}

/// As for a patch in the current folder.
Paths folders_from_here() {
  Paths folders = Library().module_folders();
  folders.insert(folders.begin(), "modules");
  return folders;
}

Descriptor one_module(const std::string& type) {
  ModuleFiles files(folders_from_here());
  if (lower_case(type).ends_with(".toml")) return files.read(type)->descriptor;
  if (const auto users = files.resolve(type, {})) return users->descriptor;
  return default_instruction_set().find(type)->descriptor;
}

}  // namespace

int modules_command(const ModulesOptions& options) {
  if (options.type) {
    const Descriptor module = one_module(*options.type);
    if (options.json) {
      std::cout << json_document(descriptor_json(module));
    } else {
      std::cout << (options.markdown ? module_markdown(module) : module_text(module));
    }
  } else if (options.markdown) {
    std::cout << reference_page(all_modules({factory_dir() / "modules"}));
  } else {
    auto list = nlohmann::json::array();
    TextRows rows;
    for (const Descriptor& module : all_modules(folders_from_here())) {
      list.push_back(descriptor_json(module));
      rows.push_back({module.type, module.category, module.summary});
    }
    std::cout << (options.json ? json_document(list) : aligned_columns(rows));
  }
  return 0;
}

}  // namespace racksynth
