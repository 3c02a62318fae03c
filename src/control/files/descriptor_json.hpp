// Module descriptors as JSON, for `racksynth modules` and the panel. Never on the audio thread.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

#include "engine/graph/descriptor.hpp"

namespace racksynth {

/// name, kind and help; then unit, min, max, default and taper, or choices and default.
nlohmann::json param_json(const ParamSpec& param);

/// type, category, summary, inputs, outputs and params.
nlohmann::json descriptor_json(const Descriptor& descriptor);

/// Indented, with a final line end. Bytes that are not UTF-8 are replaced, not refused.
std::string json_document(const nlohmann::json& value);

}  // namespace racksynth
