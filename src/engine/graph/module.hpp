// The contract between a module and the graph that runs it, free of any instruction set.
// Modules see a Group through Pack (dsp/pack.hpp).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "engine/block.hpp"
#include "engine/graph/descriptor.hpp"

namespace racksynth {

class Setup;
struct Composite;

enum class InputId : std::uint16_t {};
enum class OutputId : std::uint16_t {};
enum class ParamId : std::uint16_t {};

/// A pack is one SIMD register of voices. A group is the packs that one call processes.
inline constexpr int packs_per_group = 4;

enum class Rate : std::uint8_t {
  knob,  ///< The same for every voice: two floats, the values before and after the block.
  slow,  ///< Two registers: each voice's values before and after the block.
  audio  ///< One register for each frame.
};

enum class Space : std::uint8_t {
  scratch,  ///< Of this pack, for this block.
  state,    ///< Of this pack, kept from block to block and moved with its voices.
  shared    ///< Of the whole patch.
};

/// Where a signal lives.
struct SignalRef {
  std::uint32_t offset = 0;  ///< In registers, or in knobs.
  Rate rate = Rate::knob;
  Space space = Space::shared;
};

struct KnobValue {
  float from = 0;
  float to = 0;
};

/// Where a parameter's values are among a step's `values`. Only a list has other than one.
struct ParamSlice {
  std::uint16_t first = 0;
  std::uint16_t count = 0;
};

class Module;

/// One run of one module: what it is wired to, and where its state is.
struct Step {
  const Module* module = nullptr;
  const SignalRef* inputs = nullptr;   ///< Two for each input: left and right.
  const SignalRef* outputs = nullptr;  ///< Two for each output.
  const SignalRef* values = nullptr;   ///< One for each parameter, then the items of lists.
  const ParamSlice* lists = nullptr;   ///< One for each parameter.
  std::uint32_t state_offset = 0;      ///< In registers.
  std::uint32_t salt = 0;              ///< Tells this module's noise from its neighbours'.
  std::size_t memory_offset = 0;       ///< In bytes.
};

struct PackMemory {
  std::array<std::byte*, 3> spaces{};  ///< By Space.
  int voices = 0;                      ///< Live voices fill the lowest lanes.
  bool any_fresh = false;
};

struct Group {
  std::array<PackMemory, packs_per_group> packs;
  int pack_count = 0;
  const KnobValue* knobs = nullptr;
  std::byte* memory = nullptr;  ///< Holds `memory_stride` bytes for each voice slot.
  std::size_t memory_stride = 0;
  const BlockContext* context = nullptr;
  bool economy = false;  ///< The engine is overloaded: drop optional quality, without a click.
};

/// One module of one patch, prepared for its settings. All that changes while it plays lives in
/// the Group, so that one Module serves both channels and any number of threads.
class Module {
 public:
  Module() = default;
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;
  virtual ~Module() = default;

  /// Called once before playing, when the rates of the inputs and the parameters are known.
  /// What is declared to `setup` here counts like what was declared at construction.
  virtual void adapt(Setup& /*setup*/, std::span<const Rate> /*inputs*/,
                     std::span<const Rate> /*params*/) {}

  /// Audio thread or worker. Writes every frame of every output that is used. An output never
  /// shares its buffer with an input.
  virtual void process(const Group& group, const Step& step) const = 0;
};

struct ModuleType {
  Descriptor descriptor;
  /// Throws InputError through Setup::fail. Empty for a composite.
  std::function<std::unique_ptr<Module>(Setup&)> prepare;
  std::shared_ptr<const Composite> composite;
};

template <class Concrete>
std::unique_ptr<Module> prepare(Setup& setup) {
  return std::make_unique<Concrete>(setup);
}

}  // namespace racksynth
