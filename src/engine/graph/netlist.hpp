// A patch with its names resolved: what the passes of the compiler hand to one another.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "engine/graph/compiler.hpp"
#include "engine/graph/module.hpp"
#include "engine/graph/patch_info.hpp"

namespace racksynth {

inline constexpr int max_wires = 16384;
inline constexpr int controller_count = 128;
/// `midi.bend` is numbered after the controllers.
inline constexpr int bend_controller = controller_count;

struct Source {
  enum class Kind : std::uint8_t { module, note, controller, input, bus };
  static constexpr int both_channels = -1;

  Kind kind = Kind::module;
  int index = 0;  ///< A node, a register of the voice state, a controller or an input channel.
  int output = 0;
  int channel = both_channels;
  bool delayed = false;  ///< Read one block late, to break a cycle.
};

struct Modulation {
  int value = 0;  ///< An index into NetNode::values.
  Source source;
  float amount = 0;
};

struct NetNode {
  const ModuleSpec* spec = nullptr;
  std::shared_ptr<const ModuleType> type;

  // From read_settings.
  std::vector<KnobId> values;  ///< As Step::values.
  std::vector<ParamSlice> lists;
  std::vector<const Value*> given;  ///< By parameter; null if the patch leaves it alone.
  std::vector<const Value*> wired;  ///< By input.

  // From read_wires.
  std::vector<std::vector<Source>> inputs;
  std::vector<Modulation> modulations;

  // From sort_nodes.
  bool reachable = false;
  std::vector<bool> output_used;

  // From the module, through Setup.
  std::unique_ptr<Module> module;
  std::size_t state_bytes = 0;
  std::size_t memory_bytes = 0;
  bool mono = false;
  bool ends_notes = false;

  // From find_stereo.
  bool per_channel = false;  ///< A mono module that is fed stereo.

  [[nodiscard]] const Descriptor& descriptor() const { return type->descriptor; }
  [[nodiscard]] Scope scope() const { return spec->scope; }
  [[nodiscard]] bool stereo_output(int output) const {
    return per_channel || (descriptor().outputs[output].stereo && !mono);
  }
  /// The parameter that one of `values` belongs to.
  [[nodiscard]] const ParamSpec& param_of(int value) const;
  /// Every source that the node reads: its inputs', then its modulations'.
  std::vector<Source*> sources();
};

struct NetKnob {
  KnobInfo info;
  Scope scope = Scope::voice;
  bool overridden = false;
  bool macro_target = false;
};

struct Netlist {
  const PatchSpec& patch;  ///< Flat: composites are already expanded.
  const CompileOptions& options;
  const InstructionSet& instruction_set;

  std::vector<NetNode> nodes;               ///< As patch.modules.
  std::map<std::string, int> node_by_name;  ///< In lower case.
  std::vector<NetKnob> knobs;               ///< The public ones first.
  std::size_t public_knobs = 0;
  std::vector<Source> voice_out;
  std::vector<Source> out;
  std::array<MacroInfo, macro_count> macros;

  std::vector<int> order;  ///< The reachable nodes, each after those that it reads undelayed.
  bool stereo_bus = false;
  std::size_t charged_bytes = 0;

  NetKnob& knob(KnobId id) { return knobs[static_cast<std::size_t>(id)]; }
  [[nodiscard]] bool stereo(const Source& source) const;
  [[nodiscard]] bool any_stereo(const std::vector<Source>& sources) const;
  /// Counts memory against the limit, or throws an InputError at `where`.
  void charge(std::size_t bytes, const Location& where);
};

// The passes, in order.

/// Makes the nodes and their knobs.
void read_settings(Netlist& netlist);
void read_macros(Netlist& netlist);
void read_wires(Netlist& netlist);
/// Finds what is heard, breaks the cycles and orders the rest.
void sort_nodes(Netlist& netlist);
/// Needs the modules prepared, as they decide whether they are stereo.
void find_stereo(Netlist& netlist);

/// Whether the output can sound with no note playing and nothing fed.
bool sounds_unplayed(const Netlist& netlist);
/// The wires of a patch as it was written.
std::vector<WireInfo> list_wires(const PatchSpec& written, const Netlist& netlist);

/// "voice" or "effect".
const char* scope_name(Scope scope);

/// The position of the item with this name, in any letter case, or -1.
template <class Items>
int index_by_name(const Items& items, std::string_view name) {
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (same_ignoring_case(items[i].name, name)) return static_cast<int>(i);
  }
  return -1;
}

template <class Items>
std::vector<std::string> names_of(const Items& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const auto& item : items) names.push_back(item.name);
  return names;
}

/// Splits "levels.3" into "levels" and 2. Any other key comes back whole, with -1.
std::pair<std::string_view, int> split_list_item(std::string_view key);

}  // namespace racksynth
