#include "control/files/descriptor_json.hpp"

#include <array>
#include <nlohmann/json.hpp>

#include "control/files/toml.hpp"

namespace racksynth {

nlohmann::json param_json(const ParamSpec& param) {
  constexpr std::array kinds{"number", "integer", "choice", "toggle", "list", "data"};
  constexpr std::array tapers{"linear", "exponential", "cubic"};
  nlohmann::json json{{"name", param.name},
                      {"kind", kinds.at(static_cast<std::size_t>(param.kind))},
                      {"help", param.help}};
  if (param.kind == ParamKind::choice) {
    json["choices"] = param.choices;
    json["default"] = param.choices.at(static_cast<std::size_t>(param.initial));
  } else if (param.kind == ParamKind::toggle) {
    json["default"] = param.initial != 0;
  } else if (param.kind != ParamKind::data) {
    json["unit"] = unit_symbol(param.unit);
    json["min"] = float_value(param.min).number;
    json["max"] = float_value(param.max).number;
    json["default"] = float_value(param.initial).number;
    json["taper"] = tapers.at(static_cast<std::size_t>(param.taper));
    if (param.kind == ParamKind::list) json["max_length"] = param.max_length;
  }
  return json;
}

nlohmann::json descriptor_json(const Descriptor& descriptor) {
  const auto ports_json = [](const auto& ports) {
    auto list = nlohmann::json::array();
    for (const auto& port : ports) {
      list.push_back({{"name", port.name}, {"help", port.help}, {"stereo", port.stereo}});
    }
    return list;
  };
  auto params = nlohmann::json::array();
  for (const ParamSpec& param : descriptor.params) params.push_back(param_json(param));
  return {{"type", descriptor.type},
          {"category", descriptor.category},
          {"summary", descriptor.summary},
          {"inputs", ports_json(descriptor.inputs)},
          {"outputs", ports_json(descriptor.outputs)},
          {"params", params}};
}

std::string json_document(const nlohmann::json& value) {
  return value.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

}  // namespace racksynth
