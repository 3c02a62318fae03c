#include "control/osc/arguments.hpp"

#include <algorithm>
#include <cmath>

#include "engine/input_error.hpp"

namespace racksynth {

float number_argument(const OscMessage& message, std::size_t index, const char* what, float min,
                      float max) {
  if (index >= message.arguments.size()) throw InputError({}, std::string(what) + " is missing");
  const std::optional<double> number = osc_number(message.arguments[index]);
  if (!number) throw InputError({}, std::string(what) + " must be a number");
  if (std::isnan(*number)) throw InputError({}, std::string(what) + " is NaN");
  return static_cast<float>(std::clamp<double>(*number, min, max));
}

float velocity_argument(const OscMessage& message, std::size_t index) {
  const float number = number_argument(message, index, "the velocity", 0, 127);
  const bool is_whole = std::holds_alternative<std::int64_t>(message.arguments[index]);
  return is_whole || number > 1 ? number / 127 : number;
}

const std::string& text_argument(const OscMessage& message, std::size_t index, const char* what) {
  if (index >= message.arguments.size()) throw InputError({}, std::string(what) + " is missing");
  const auto* text = std::get_if<std::string>(&message.arguments[index]);
  if (text == nullptr) throw InputError({}, std::string(what) + " must be a string");
  return *text;
}

float value_argument(const OscMessage& message, const ParamSpec& spec, bool normalised) {
  if (normalised) return spec.from_normal(number_argument(message, 0, "the position", 0, 1));
  const auto* name = std::get_if<std::string>(&message.arguments.front());
  if (name == nullptr || spec.kind != ParamKind::choice) {
    return spec.constrain(number_argument(message, 0, "the value", spec.min, spec.max));
  }
  for (std::size_t i = 0; i < spec.choices.size(); ++i) {
    if (same_ignoring_case(spec.choices[i], *name)) return static_cast<float>(i);
  }
  throw InputError({},
                   unknown_name("choice", name->substr(0, max_osc_address_bytes), spec.choices));
}

bool is_button_release(const OscMessage& message) {
  const std::vector<OscArgument>& arguments = message.arguments;
  const bool after_text =
      arguments.size() == 2 && std::holds_alternative<std::string>(arguments[0]);
  if (arguments.size() != 1 && !after_text) return false;
  const std::optional<double> number = osc_number(arguments.back());
  if (number && std::isnan(*number)) throw InputError({}, "the argument is NaN");
  return number == 0;
}

}  // namespace racksynth
