#include "engine/graph/setup.hpp"

#include <algorithm>
#include <stdexcept>

#include "engine/graph/netlist.hpp"

namespace racksynth {
namespace {

template <class Id, class Items>
Id own_id(const Items& items, std::string_view name) {
  const int index = index_by_name(items, name);
  if (index < 0) throw std::logic_error("a module asks for " + in_quotes(name) + ", not its own");
  return static_cast<Id>(index);
}

/// Where a parameter's values are among the node's.
ParamSlice slice_of(const NetNode& node, ParamId param) {
  const auto index = static_cast<std::uint16_t>(param);
  const ParamKind kind = node.descriptor().params[index].kind;
  if (kind == ParamKind::list) return node.lists[index];
  return {index, kind == ParamKind::data ? std::uint16_t{0} : std::uint16_t{1}};
}

NetKnob& knob_of(Netlist& netlist, const NetNode& node, ParamId param, int item) {
  const ParamSlice slice = slice_of(node, param);
  if (item < 0 || item >= slice.count) throw std::logic_error("a module reads past a list's end");
  return netlist.knob(node.values[slice.first + item]);
}

bool has_macro(Netlist& netlist, const NetNode& node, ParamId param) {
  for (int item = 0; item < slice_of(node, param).count; ++item) {
    if (knob_of(netlist, node, param, item).macro_target) return true;
  }
  return false;
}

}  // namespace

InputId Setup::input(std::string_view name) const {
  return own_id<InputId>(node_.descriptor().inputs, name);
}

OutputId Setup::output(std::string_view name) const {
  return own_id<OutputId>(node_.descriptor().outputs, name);
}

ParamId Setup::param(std::string_view name) const {
  return own_id<ParamId>(node_.descriptor().params, name);
}

float Setup::rate() const { return static_cast<float>(netlist_.options.rate); }

Scope Setup::scope() const { return node_.scope(); }

const InstructionSet& Setup::instruction_set() const { return netlist_.instruction_set; }

bool Setup::connected(InputId input) const {
  return !node_.inputs[static_cast<int>(input)].empty();
}

bool Setup::delayed(InputId input) const {
  const auto& sources = node_.inputs[static_cast<int>(input)];
  return std::any_of(sources.begin(), sources.end(), [](const Source& s) { return s.delayed; });
}

bool Setup::used(OutputId output) const { return node_.output_used[static_cast<int>(output)]; }

bool Setup::given(ParamId param) const {
  return data(param) != nullptr || has_macro(netlist_, node_, param);
}

bool Setup::moves(ParamId param) const {
  const ParamSlice slice = slice_of(node_, param);
  return has_macro(netlist_, node_, param) ||
         std::any_of(node_.modulations.begin(), node_.modulations.end(), [&](const Modulation& m) {
           return m.value >= slice.first && m.value < slice.first + slice.count;
         });
}

int Setup::length(ParamId param) const { return slice_of(node_, param).count; }

float Setup::initial(ParamId param, int item) const {
  const float value = knob_of(netlist_, node_, param, item).info.initial;
  return node_.descriptor().params[static_cast<int>(param)].constrain(value);
}

float Setup::fixed(ParamId param, int item) {
  NetKnob& knob = knob_of(netlist_, node_, param, item);
  if (knob.macro_target) {
    fail(param, "a macro cannot move " + knob.info.path + ", as the patch is built around it");
  }
  knob.info.needs_rebuild = true;
  return initial(param, item);
}

const Value* Setup::data(ParamId param) const { return node_.given[static_cast<int>(param)]; }

std::shared_ptr<const Sound> Setup::load_sound(const Value& name) const {
  if (name.kind != Value::Kind::text) throw InputError(name.where, "a file's name goes in quotes");
  const CompileOptions& options = netlist_.options;
  if (!options.load_sound) throw InputError(name.where, "sound files cannot be loaded here");
  return options.load_sound(name.text, name.where,
                            options.memory_limit_bytes - netlist_.charged_bytes);
}

void Setup::lane_state(std::size_t bytes) { node_.state_bytes = bytes; }

void Setup::voice_memory(std::size_t bytes) { node_.memory_bytes = bytes; }

void Setup::charge(std::size_t bytes) { netlist_.charge(bytes, node_.spec->where); }

void Setup::mono() { node_.mono = true; }

void Setup::ends_notes() { node_.ends_notes = true; }

void Setup::fail(ParamId param, const std::string& reason) const {
  const Value* value = data(param);
  throw InputError(value != nullptr && value->where.line > 0 ? value->where : node_.spec->where,
                   reason);
}

}  // namespace racksynth
