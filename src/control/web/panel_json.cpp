#include "control/web/panel_json.hpp"

#include <array>

#include "control/osc/method.hpp"
#include "control/web/json.hpp"
#include "control/web/knob_address.hpp"

namespace racksynth::web {
namespace {

const char* panel_name(ParamKind kind) {
  constexpr std::array names = {"number", "integer", "choice", "toggle", "list", "data"};
  return names.at(static_cast<std::size_t>(kind));
}

const char* panel_name(Taper taper) {
  constexpr std::array names = {"linear", "exponential", "cubic"};
  return names.at(static_cast<std::size_t>(taper));
}

const char* panel_name(PatchOrigin origin) {
  constexpr std::array names = {"user", "saved", "factory"};
  return names.at(static_cast<std::size_t>(origin));
}

/// Writes `items` as an array of objects.
void write_objects(JsonStream& json, std::string_view key, const auto& items,
                   const auto& write_members) {
  json.key(key).array([&] {
    for (const auto& item : items) json.object([&] { write_members(item); });
  });
}

void write_param(JsonStream& json, std::string_view address, std::string_view name,
                 const ParamSpec& spec, float initial) {
  json.member("address", address);
  json.member("name", name);
  json.member("kind", panel_name(spec.kind));
  json.member("unit", unit_symbol(spec.unit));
  json.member("taper", panel_name(spec.taper));
  json.member("min", spec.min);
  json.member("max", spec.max);
  json.member("initial", initial);
  json.member("standard", spec.initial);
  json.member("help", spec.help);
  json.member("choices", spec.choices);
}

/// The values directly under `path`.
void write_settings(JsonStream& json, const NodePtr& root, std::string_view path) {
  const NodePtr owner = find_node(root, path);
  json.key("settings").array([&] {
    if (!owner) return;
    for (const NodePtr& node : owner->children) {
      if (!node->method || node->method->kind != OscMethod::Kind::value) continue;
      json.object(
          [&] { write_param(json, node->address, node->name(), *node->spec, node->initial); });
    }
  });
}

void write_module(JsonStream& json, std::string_view path, const PatchInfo& patch,
                  const ModuleInfo& module) {
  json.member("name", module.name);
  json.member("scope", module.scope == Scope::voice ? "voice" : "effect");
  json.member("type", module.descriptor->type);
  json.member("category", module.descriptor->category);
  json.member("summary", module.descriptor->summary);
  json.member("reachable", module.reachable);
  write_objects(json, "params", module.knobs, [&](KnobId id) {
    const KnobInfo& knob = patch.knob(id);
    write_param(json, knob_address(path, knob), knob.spec->name, *knob.spec, knob.initial);
    if (knob.needs_rebuild) json.member("rebuilds", true);
  });
}

void write_wire(JsonStream& json, const WireInfo& wire) {
  json.member("from", wire.from);
  json.member("fromPort", wire.from_port);
  json.member("to", wire.to);
  json.member("toPort", wire.to_port);
  if (wire.amount) json.member("amount", *wire.amount);
}

void write_macros(JsonStream& json, std::string_view path, const PatchInfo& patch) {
  int number = 0;
  write_objects(json, "macros", patch.macros, [&](const MacroInfo& macro) {
    ParamSpec spec{.initial = macro.initial};
    for (const MacroInfo::Target& target : macro.targets) {
      spec.help += (spec.help.empty() ? "Moves " : ", ") + patch.knob(target.knob).path;
    }
    const std::string address = std::string(path) + "/macro/" + std::to_string(++number);
    const std::string name = macro.name.empty() ? "Macro " + std::to_string(number) : macro.name;
    write_param(json, address, name, spec, macro.initial);
    json.member("used", !macro.targets.empty());
  });
}

}  // namespace

std::string rig_message(const Structure& structure) {
  return json_object([&](JsonStream& json) {
    json.member("type", "rig");
    int number = 0;
    write_objects(json, "parts", structure.parts, [&](const Structure::Patch& patch) {
      const std::string path = "/part/" + std::to_string(++number);
      json.member("path", path);
      json.member("patch", patch.name);
      json.member("title", patch.info ? patch.info->header.name : "");
      write_settings(json, structure.root, path);
    });
    json.key("master").object([&] {
      json.member("hasEffects", structure.master.info != nullptr);
      write_settings(json, structure.root, "/master");
    });
    write_settings(json, structure.root, "/");
  });
}

std::string library_message(const Structure& structure) {
  return json_object([&](JsonStream& json) {
    json.member("type", "library");
    write_objects(json, "patches", *structure.library, [&](const PatchListing& patch) {
      json.member("name", patch.name);
      json.member("title", patch.title);
      json.member("category", patch.category);
      json.member("description", patch.description);
      json.member("origin", panel_name(patch.origin));
      json.member("error", patch.error);
    });
  });
}

std::string patch_message(std::string_view path, const Structure::Patch& patch) {
  const PatchInfo nothing;
  const PatchInfo& info = patch.info ? *patch.info : nothing;
  return json_object([&](JsonStream& json) {
    json.member("type", "patch");
    json.member("path", path);
    json.member("name", patch.name);
    json.member("title", info.header.name);
    json.member("category", info.header.category);
    json.member("description", info.header.description);
    write_objects(json, "modules", info.modules,
                  [&](const ModuleInfo& module) { write_module(json, path, info, module); });
    write_objects(json, "wires", info.wires, [&](const WireInfo& wire) { write_wire(json, wire); });
    write_macros(json, path, info);
  });
}

std::string values_message(const Feedback& feedback) {
  bool any = false;
  std::string message = json_object([&](JsonStream& json) {
    json.member("type", "values");
    json.key("values").array([&] {
      for (const auto* list : {&feedback.replies, &feedback.values}) {
        for (const OscMessage& value : *list) {
          if (value.address.starts_with("/norm/")) continue;
          any = true;
          json.array([&] {
            json.value(value.address);
            for (const OscArgument& argument : value.arguments) json.value(argument);
          });
        }
      }
    });
  });
  return any ? message : std::string();
}

}  // namespace racksynth::web
