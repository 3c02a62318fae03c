#include "engine/graph/compiler.hpp"

#include <algorithm>

#include "engine/graph/composite.hpp"
#include "engine/graph/netlist.hpp"
#include "engine/graph/operations.hpp"
#include "engine/graph/setup.hpp"
#include "engine/instruction_set.hpp"
#include "engine/voice/instrument.hpp"
#include "engine/voice/stage_memory.hpp"

namespace racksynth {
namespace {

/// A stolen voice fades in a spare slot while the new note starts. There are as many spares as
/// voices, so that a whole chord can be stolen at once, and enough for a fast run over a few
/// voices, unless delay lines make them dear.
int voice_slots(int voices, std::size_t memory_per_voice) {
  constexpr std::size_t spare_memory_bytes = std::size_t{2} << 20U;
  constexpr int fewest_spares = 4;
  constexpr int spares_for_a_run = 16;
  const std::size_t affordable = spare_memory_bytes / std::max<std::size_t>(memory_per_voice, 1);
  const auto spares =
      static_cast<int>(std::min<std::size_t>(affordable, std::max(voices, spares_for_a_run)));
  return voices + std::max(spares, fewest_spares);
}

std::shared_ptr<const PatchInfo> describe(const PatchSpec& written, const Netlist& netlist,
                                          int voices) {
  auto info = std::make_shared<PatchInfo>();
  info->header = written.header;
  info->header.voices = voices;
  info->macros = netlist.macros;
  info->wires = list_wires(written, netlist);
  for (std::size_t i = 0; i < netlist.public_knobs; ++i)
    info->knobs.push_back(netlist.knobs[i].info);

  for (const NetNode& node : netlist.nodes) {
    if (node.spec->hidden) {
      info->modules.back().reachable |= node.reachable;
      continue;
    }
    ModuleInfo module{node.scope(), node.spec->name, {node.type, &node.descriptor()}};
    module.reachable = node.reachable;
    for (std::size_t p = 0; p < node.lists.size(); ++p) {
      const ParamKind kind = node.descriptor().params[p].kind;
      const auto first = node.values.begin() + node.lists[p].first;
      module.knobs.insert(module.knobs.end(), first, first + node.lists[p].count);
      if (kind != ParamKind::list && kind != ParamKind::data)
        module.knobs.push_back(node.values[p]);
    }
    info->modules.push_back(std::move(module));
  }
  return info;
}

/// Where to point when the patch is too big: at its hungriest module.
const Location& largest_module(const Netlist& netlist) {
  const auto largest = std::max_element(
      netlist.nodes.begin(), netlist.nodes.end(),
      [](const NetNode& a, const NetNode& b) { return a.memory_bytes < b.memory_bytes; });
  return largest != netlist.nodes.end() ? largest->spec->where : netlist.patch.where;
}

}  // namespace

std::unique_ptr<Instrument> compile(const PatchSpec& patch, const CompileOptions& options) {
  const InstructionSet& set =
      options.instruction_set != nullptr ? *options.instruction_set : default_instruction_set();
  const PatchSpec flat = flatten(patch);

  Netlist netlist{flat, options, set};
  read_settings(netlist);
  read_macros(netlist);
  read_wires(netlist);
  sort_nodes(netlist);
  // Modules that nothing hears are prepared too, so that their faults are reported.
  for (NetNode& node : netlist.nodes) {
    Setup setup(netlist, node);
    if (node.type->prepare) node.module = node.type->prepare(setup);
  }
  find_stereo(netlist);

  auto program = std::make_unique<Program>();
  program->instruction_set = &set;
  program->rate = options.rate;
  Operations operations = lower(netlist, *program);
  lay_out(operations, netlist, *program);

  program->voice_limit =
      std::clamp(options.voices > 0 ? options.voices : patch.header.voices, 1, max_voices);
  if (!netlist.voice_out.empty()) {
    program->voice_slots = voice_slots(program->voice_limit, program->voices.memory_bytes);
  }
  program->has_envelope = std::any_of(netlist.nodes.begin(), netlist.nodes.end(), [](auto& node) {
    return node.reachable && node.ends_notes && node.scope() == Scope::voice;
  });
  program->sounds_unplayed = sounds_unplayed(netlist);
  program->info = describe(patch, netlist, program->voice_limit);

  netlist.charge(StageMemory::bytes_for(program->voices, set.lanes, program->voice_slots,
                                        Instrument::max_threads) +
                     StageMemory::bytes_for(program->effects, set.lanes, 1, 1),
                 largest_module(netlist));
  program->memory_bytes = netlist.charged_bytes;
  return std::make_unique<Instrument>(std::move(program));
}

}  // namespace racksynth
