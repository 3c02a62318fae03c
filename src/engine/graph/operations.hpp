// The graph as single operations on single-channel signals, before order and buffers are chosen.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "engine/graph/netlist.hpp"
#include "engine/graph/program.hpp"

namespace racksynth {

/// An index into Operations::signals.
using SignalId = int;

struct SignalInfo {
  SignalRef ref;      ///< The offset of a scratch signal is chosen by lay_out.
  int producer = -1;  ///< The operation that must run before it is read, if any.
};

struct Operation {
  const Module* module = nullptr;
  Scope scope = Scope::voice;
  int node = -1;  ///< The node that it works for, if any.
  std::vector<SignalId> inputs;
  std::vector<SignalId> values;
  std::vector<SignalId> outputs;
  bool is_node = false;  ///< It is the node itself, with its state, and not its plumbing.
};

struct Operations {
  std::vector<SignalInfo> signals;
  std::vector<Operation> list;

  // What must be computed.
  std::vector<int> early_exports;  ///< Operations that hand an effect to the voices.
  std::vector<int> late_writes;    ///< Operations that keep a signal for the next block.
  std::vector<SignalId> bus_sources;
  std::optional<std::array<SignalId, 2>> outputs;
};

/// Takes the modules out of `netlist`, and fills in the knobs and shared signals of `program`.
Operations lower(Netlist& netlist, Program& program);

/// Orders the operations and gives them buffers, state and memory, as the steps of `program`.
void lay_out(Operations& operations, const Netlist& netlist, Program& program);

inline std::uint32_t registers_for(Rate rate) { return rate == Rate::audio ? block_frames : 2; }

}  // namespace racksynth
