// Orders the operations depth first, so that a signal is read soon after it is written, and lets
// them share buffers, so that a group of voices stays in the first-level cache.
#include <algorithm>
#include <utility>

#include "engine/graph/depth_first.hpp"
#include "engine/graph/operations.hpp"
#include "engine/instruction_set.hpp"

namespace racksynth {
namespace {

constexpr std::size_t cache_line_bytes = 64;

std::vector<SignalId> reads_of(const Operation& operation) {
  std::vector<SignalId> reads = operation.inputs;
  reads.insert(reads.end(), operation.values.begin(), operation.values.end());
  return reads;
}

/// Hands out scratch buffers, the most recently freed first.
class BufferPool {
 public:
  std::uint32_t take(Rate rate) {
    auto& spare = spare_[rate == Rate::audio];
    if (spare.empty()) return std::exchange(registers_, registers_ + registers_for(rate));
    const std::uint32_t offset = spare.back();
    spare.pop_back();
    return offset;
  }
  void give_back(SignalRef ref) { spare_[ref.rate == Rate::audio].push_back(ref.offset); }
  [[nodiscard]] std::uint32_t registers() const { return registers_; }

 private:
  std::array<std::vector<std::uint32_t>, 2> spare_;
  std::uint32_t registers_ = 0;
};

/// Returns the registers needed. The signals in `kept` are still read after the last operation.
std::size_t assign_buffers(Operations& operations, const std::vector<int>& order,
                           const std::vector<SignalId>& kept) {
  std::vector<int> readers(operations.signals.size());
  for (const SignalId signal : kept) ++readers[signal];
  for (const int index : order) {
    for (const SignalId signal : reads_of(operations.list[index])) ++readers[signal];
  }

  BufferPool pool;
  for (const int index : order) {
    const Operation& operation = operations.list[index];
    std::vector<SignalId> outputs = operation.outputs;
    outputs.erase(std::unique(outputs.begin(), outputs.end()), outputs.end());
    for (const SignalId output : outputs) {
      SignalRef& ref = operations.signals[output].ref;
      if (ref.space == Space::scratch) ref.offset = pool.take(ref.rate);
    }
    const auto free_if_done = [&](SignalId signal) {
      const SignalRef ref = operations.signals[signal].ref;
      if (readers[signal] == 0 && ref.space == Space::scratch) pool.give_back(ref);
    };
    std::for_each(outputs.begin(), outputs.end(), free_if_done);
    for (const SignalId signal : reads_of(operation)) {
      --readers[signal];
      free_if_done(signal);
    }
  }
  return pool.registers();
}

std::vector<SignalRef> refs_of(const Operations& operations, const std::vector<SignalId>& ids) {
  std::vector<SignalRef> refs;
  refs.reserve(ids.size());
  for (const SignalId id : ids) refs.push_back(operations.signals[id].ref);
  return refs;
}

/// For each node, the public module that it is or that it is inside.
std::vector<int> public_owners(const Netlist& netlist) {
  std::vector<int> owners;
  int owner = -1;
  for (const NetNode& node : netlist.nodes) owners.push_back(node.spec->hidden ? owner : ++owner);
  return owners;
}

void add_steps(const Operations& operations, const std::vector<int>& order, const Netlist& netlist,
               Program& program, Stage& stage) {
  const std::size_t register_bytes = netlist.instruction_set.lanes * sizeof(float);
  const std::vector<int> owners = public_owners(netlist);
  const auto store = [&](const std::vector<SignalId>& ids) {
    return program.refs.emplace_back(refs_of(operations, ids)).data();
  };
  for (const int index : order) {
    const Operation& operation = operations.list[index];
    Step step{operation.module, store(operation.inputs), store(operation.outputs),
              store(operation.values)};
    if (operation.is_node) {
      const NetNode& node = netlist.nodes[operation.node];
      step.lists = program.lists.emplace_back(node.lists).data();
      step.state_offset = static_cast<std::uint32_t>(stage.state_registers);
      step.salt = 0x9E3779B9U * step.state_offset;
      step.memory_offset = stage.memory_bytes;
      stage.state_registers += (node.state_bytes + register_bytes - 1) / register_bytes;
      stage.memory_bytes +=
          (node.memory_bytes + cache_line_bytes - 1) / cache_line_bytes * cache_line_bytes;
    }
    stage.steps.push_back(step);
    stage.owners.push_back(operation.node < 0 ? -1 : owners[operation.node]);
  }
}

}  // namespace

void lay_out(Operations& operations, const Netlist& netlist, Program& program) {
  DepthFirst::Edges needs;
  for (const Operation& operation : operations.list) {
    needs.emplace_back();
    for (const SignalId signal : reads_of(operation)) {
      needs.back().push_back(operations.signals[signal].producer);
    }
  }
  DepthFirst search(needs);
  std::vector<int> voices;
  std::vector<int> effects;
  const auto order_of = [&](int operation) -> std::vector<int>& {
    return operations.list[operation].scope == Scope::voice ? voices : effects;
  };
  const auto need = [&](SignalId signal) {
    const int producer = operations.signals[signal].producer;
    if (producer >= 0) search.walk(producer, order_of(producer));
  };

  for (const int index : operations.early_exports) search.walk(index, effects);
  program.early_effects = effects.size();
  std::vector<SignalId> outputs;
  if (operations.outputs) outputs.assign(operations.outputs->begin(), operations.outputs->end());
  std::for_each(operations.bus_sources.begin(), operations.bus_sources.end(), need);
  std::for_each(outputs.begin(), outputs.end(), need);
  // A kept signal is overwritten only after everything has read what the last block left in it.
  for (const int index : operations.late_writes) need(operations.list[index].values.front());
  for (const int index : operations.late_writes) order_of(index).push_back(index);

  program.voices.scratch_registers = assign_buffers(operations, voices, operations.bus_sources);
  program.effects.scratch_registers = assign_buffers(operations, effects, outputs);
  add_steps(operations, voices, netlist, program, program.voices);
  add_steps(operations, effects, netlist, program, program.effects);
  program.bus_sources = refs_of(operations, operations.bus_sources);
  if (operations.outputs) {
    program.outputs = {operations.signals[outputs[0]].ref, operations.signals[outputs[1]].ref};
  }
}

}  // namespace racksynth
