// What a module may ask and declare while it is prepared, off the audio thread.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "engine/graph/module.hpp"
#include "engine/graph/patch_spec.hpp"
#include "engine/sound.hpp"

namespace racksynth {

struct InstructionSet;
struct Netlist;
struct NetNode;

class Setup {
 public:
  Setup(Netlist& netlist, NetNode& node) : netlist_(netlist), node_(node) {}

  // Names, from the module's own descriptor.
  [[nodiscard]] InputId input(std::string_view name) const;
  [[nodiscard]] OutputId output(std::string_view name) const;
  [[nodiscard]] ParamId param(std::string_view name) const;

  [[nodiscard]] float rate() const;
  [[nodiscard]] Scope scope() const;
  [[nodiscard]] const InstructionSet& instruction_set() const;

  [[nodiscard]] bool connected(InputId input) const;
  /// Whether the input arrives one block late because it closes a cycle.
  [[nodiscard]] bool delayed(InputId input) const;
  [[nodiscard]] bool used(OutputId output) const;

  /// Whether the patch sets the parameter, or aims a macro at it.
  [[nodiscard]] bool given(ParamId param) const;
  /// Whether a modulation or a macro moves the parameter, or any item of a list.
  [[nodiscard]] bool moves(ParamId param) const;
  /// The number of items in a list.
  [[nodiscard]] int length(ParamId param) const;
  /// The value that the parameter starts with. It may change later.
  [[nodiscard]] float initial(ParamId param, int item = 0) const;
  /// The same, for a module that is built around it: a live change then rebuilds the patch.
  float fixed(ParamId param, int item = 0);
  /// The value of a data parameter, or null if the patch does not give it.
  [[nodiscard]] const Value* data(ParamId param) const;
  /// Loads the file that `name`, a text value, names.
  [[nodiscard]] std::shared_ptr<const Sound> load_sound(const Value& name) const;

  /// Gives each pack this many bytes of lane state, in whole registers, zero when a voice starts.
  void lane_state(std::size_t bytes);
  /// Gives each voice this many bytes that stay put, aligned to 64, for delay lines and the like.
  /// They are not cleared between notes: the module does what it must when the voice is fresh.
  void voice_memory(std::size_t bytes);
  /// Counts tables against the patch's memory limit. Call it before allocating them.
  void charge(std::size_t bytes);
  /// Says that the stereo outputs carry one channel only, with these settings.
  void mono();
  /// Says that the module shapes the end of a note, and reports it with Pack::keep_alive.
  void ends_notes();

  /// Refuses the patch, pointing at the parameter if it is given and at the module if not.
  [[noreturn]] void fail(ParamId param, const std::string& reason) const;

 private:
  Netlist& netlist_;
  NetNode& node_;
};

}  // namespace racksynth
