#include "engine/formula/definition.hpp"

#include <algorithm>

#include "engine/formula/optimiser.hpp"
#include "engine/graph/setup.hpp"
#include "engine/instruction_set.hpp"

namespace racksynth::formula {
namespace {

/// Both keep the time to load a patch short.
constexpr int most_plans = 16;
constexpr int most_terms_in_all_plans = 2048;

/// Adds the inputs or outputs that `names` make to `specs`.
template <class Spec>
std::vector<Port> declare_ports(const std::vector<std::string>& names, std::vector<Spec>& specs) {
  std::vector<Port> ports;
  for (const std::string& name : names) {
    const bool right = name.ends_with(".right");
    if (!right) {
      specs.push_back(
          {.name = lower_case(name.substr(0, name.find('.'))), .stereo = name.ends_with(".left")});
    }
    ports.push_back({static_cast<int>(specs.size()) - 1, right ? 1 : 0});
  }
  return ports;
}

Pace pace_of(Rate rate) { return rate == Rate::audio ? Pace::audio : Pace::ramped; }

int positions_of(const ParamSpec& param) { return static_cast<int>(param.max - param.min) + 1; }

}  // namespace

ModuleType module_type(const ModuleText& text, const Locator& locate) {
  Descriptor descriptor = text.descriptor;
  const auto definition = std::make_shared<const Definition>(
      Definition{.where = locate(0),
                 .formula = parse(text.code, text.names, locate),
                 .inputs = declare_ports(text.names.inputs, descriptor.inputs),
                 .outputs = declare_ports(text.names.outputs, descriptor.outputs),
                 .params = descriptor.params,
                 .line_seconds = text.line_seconds});

  // A formula that only maps its inputs keeps an envelope slow, and so cheap for what it feeds.
  const Formula& formula = definition->formula;
  const auto has_own_motion = [&](TermId id) { return formula.terms[id].pace == Pace::audio; };
  if (std::none_of(formula.outputs.begin(), formula.outputs.end(), has_own_motion)) {
    for (OutputSpec& output : descriptor.outputs) output.rate = OutputRate::as_needed;
  }
  return {std::move(descriptor), [definition](Setup& setup) {
            return setup.instruction_set().prepare_formula(setup, definition);
          }};
}

PlanSet make_plans(const Definition& definition, const Setup& setup, std::span<const Rate> inputs,
                   std::span<const Rate> params) {
  Surroundings surroundings{.rate = setup.rate()};
  for (const Port port : definition.inputs) {
    const bool connected = setup.connected(static_cast<InputId>(port.id));
    surroundings.inputs.push_back({connected ? pace_of(inputs[port.id]) : Pace::constant});
  }
  for (const Port port : definition.outputs) {
    surroundings.outputs_used.push_back(setup.used(static_cast<OutputId>(port.id)));
  }

  PlanSet set;
  const int terms = static_cast<int>(definition.formula.terms.size());
  const int affordable = std::min(most_plans, most_terms_in_all_plans / terms);
  int count = 1;
  for (std::size_t i = 0; i < definition.params.size(); ++i) {
    const ParamSpec& param = definition.params[i];
    surroundings.params.push_back({pace_of(params[i])});
    if (param.continuous() || positions_of(param) > affordable / count) continue;
    set.switches.push_back({static_cast<ParamId>(i), static_cast<int>(param.min), count});
    count *= positions_of(param);
  }

  for (int plan = 0; plan < count; ++plan) {
    for (const PlanSet::Switch& each : set.switches) {
      const auto i = static_cast<std::size_t>(each.param);
      const int value = each.lowest + plan / each.stride % positions_of(definition.params[i]);
      surroundings.params[i] = {Pace::constant, static_cast<double>(value)};
    }
    const Formula optimised = optimise(definition.formula, surroundings);
    if (optimised.terms.size() > max_planned_terms) {
      throw InputError(definition.where,
                       "with its powers and divisions written out, the code has "
                       "more operations than the limit of " +
                           std::to_string(max_planned_terms));
    }
    set.plans.push_back(make_plan(optimised));
  }
  return set;
}

}  // namespace racksynth::formula
