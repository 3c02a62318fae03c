#include "control/osc/method.hpp"

namespace racksynth {

OscArgument shown_at(const OscNode& node) {
  const OscMethod& method = *node.method;
  if (method.kind != OscMethod::Kind::value) return method.shown;
  const ParamSpec& spec = *method.spec;
  if (node.normalised) return double{spec.to_normal(method.value)};
  if (spec.kind == ParamKind::choice) return spec.choices[static_cast<std::size_t>(method.value)];
  if (spec.continuous()) return double{method.value};
  return static_cast<std::int64_t>(method.value);
}

}  // namespace racksynth
