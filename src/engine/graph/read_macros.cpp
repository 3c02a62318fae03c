// Ties each macro to the knobs that it moves.
#include <algorithm>

#include "engine/graph/netlist.hpp"
#include "engine/graph/param_value.hpp"

namespace racksynth {
namespace {

/// One turn of a macro sets all its targets on the audio thread.
constexpr std::size_t max_macro_targets = 256;

KnobId target_knob(const Netlist& netlist, const MacroSpec::Target& target) {
  for (std::size_t i = 0; i < netlist.public_knobs; ++i) {
    if (same_ignoring_case(netlist.knobs[i].info.path, target.path)) return static_cast<KnobId>(i);
  }
  std::vector<std::string> known;
  for (std::size_t i = 0; i < netlist.public_knobs; ++i)
    known.push_back(netlist.knobs[i].info.path);
  throw InputError(target.where, unknown_name("macro target", target.path, known));
}

MacroInfo::Target read_target(Netlist& netlist, const MacroSpec::Target& target) {
  const KnobId id = target_knob(netlist, target);
  NetKnob& knob = netlist.knob(id);
  knob.macro_target = true;
  const ParamSpec& param = *knob.info.spec;
  const auto end = [&](double number) {
    return param_value(param, {.number = number, .where = target.where}, true);
  };
  return {id, param.taper, end(target.first), end(target.last)};
}

}  // namespace

void read_macros(Netlist& netlist) {
  for (const MacroSpec& spec : netlist.patch.macros) {
    if (spec.number < 1 || spec.number > macro_count) {
      throw InputError(netlist.patch.where, "macros are numbered from 1 to 8");
    }
    if (spec.targets.size() > max_macro_targets) {
      throw InputError(spec.targets.back().where,
                       "a macro has at most " + std::to_string(max_macro_targets) + " targets");
    }
    MacroInfo& macro = netlist.macros[spec.number - 1];
    macro = {.name = spec.name};
    for (const auto& target : spec.targets) macro.targets.push_back(read_target(netlist, target));

    if (spec.value) {
      macro.initial = std::clamp(static_cast<float>(*spec.value), 0.0F, 1.0F);
      for (const MacroInfo::Target& target : macro.targets) {
        NetKnob& knob = netlist.knob(target.knob);
        if (!knob.overridden)
          knob.info.initial = knob.info.spec->constrain(target.at(macro.initial));
      }
    } else if (!macro.targets.empty()) {
      const MacroInfo::Target& first = macro.targets.front();
      macro.initial = position_on_taper(first.taper, first.first, first.last,
                                        netlist.knob(first.knob).info.initial);
    }
  }
}

}  // namespace racksynth
