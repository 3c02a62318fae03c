#include "engine/graph/descriptor.hpp"

#include <algorithm>
#include <cmath>

namespace racksynth {
namespace {

/// An exponential taper cannot reach or cross zero; the cubic one is its nearest substitute.
Taper usable_taper(Taper taper, float first, float last) {
  return taper == Taper::exponential && (first <= 0 || last <= 0) ? Taper::cubic : taper;
}

double straighten(Taper taper, double value) {
  if (taper == Taper::exponential) return std::log(std::max(value, 1e-30));
  return taper == Taper::cubic ? std::cbrt(value) : value;
}

double bend_back(Taper taper, double straight) {
  if (taper == Taper::exponential) return std::exp(straight);
  return taper == Taper::cubic ? straight * straight * straight : straight;
}

}  // namespace

float along_taper(Taper taper, float first, float last, float position) {
  if (position <= 0) return first;
  if (position >= 1) return last;
  taper = usable_taper(taper, first, last);
  const double start = straighten(taper, first);
  return static_cast<float>(bend_back(taper, start + position * (straighten(taper, last) - start)));
}

float position_on_taper(Taper taper, float first, float last, float value) {
  if (first == last) return 0;
  taper = usable_taper(taper, first, last);
  const double start = straighten(taper, first);
  const double position = (straighten(taper, value) - start) / (straighten(taper, last) - start);
  return static_cast<float>(std::clamp(position, 0.0, 1.0));
}

float ParamSpec::constrain(float value) const {
  return std::clamp(continuous() ? value : std::round(value), min, max);
}

float ParamSpec::from_normal(float position) const {
  return constrain(along_taper(taper, min, max, position));
}

float ParamSpec::to_normal(float value) const { return position_on_taper(taper, min, max, value); }

std::string_view unit_symbol(Unit unit) {
  switch (unit) {
    case Unit::seconds:
      return "s";
    case Unit::hertz:
    case Unit::hertz_offset:
      return "Hz";
    case Unit::semitones:
      return "st";
    case Unit::cents:
      return "cents";
    case Unit::decibels:
      return "dB";
    case Unit::none:
    case Unit::gain:
      break;
  }
  return "";
}

ParamSpec choice_param(std::string name, std::vector<std::string> choices, std::string help,
                       int initial) {
  const auto last = static_cast<float>(choices.size() - 1);
  return {.name = std::move(name),
          .kind = ParamKind::choice,
          .max = last,
          .initial = static_cast<float>(initial),
          .help = std::move(help),
          .choices = std::move(choices)};
}

ParamSpec toggle_param(std::string name, bool initial, std::string help) {
  return {.name = std::move(name),
          .kind = ParamKind::toggle,
          .initial = initial ? 1.0F : 0.0F,
          .help = std::move(help)};
}

ParamSpec data_param(std::string name, std::string help) {
  return {.name = std::move(name), .kind = ParamKind::data, .help = std::move(help)};
}

}  // namespace racksynth
