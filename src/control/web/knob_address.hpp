// How a patch's knobs are addressed and labelled on a control surface. Any thread.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "engine/graph/patch_info.hpp"

namespace racksynth::web {

/// "/part/1/voice/filter/cutoff", where `owner` is "/part/1".
inline std::string knob_address(std::string_view owner, const KnobInfo& knob) {
  std::string path = knob.path;
  std::replace(path.begin(), path.end(), '.', '/');
  return std::string(owner) + "/" + path;
}

/// The parameter's name, and for an item of a list its number too: "levels 3".
inline std::string knob_label(const KnobInfo& knob) {
  if (knob.spec->kind != ParamKind::list) return knob.spec->name;
  return knob.spec->name + " " + knob.path.substr(knob.path.rfind('.') + 1);
}

}  // namespace racksynth::web
