// The public face of a compiled patch. Immutable, so that every thread may read it.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/graph/descriptor.hpp"
#include "engine/graph/patch_spec.hpp"

namespace racksynth {

/// One settable value of one compiled patch: an index into PatchInfo::knobs.
enum class KnobId : std::uint32_t {};

struct KnobInfo {
  std::string path;  ///< "voice.filter.cutoff", "voice.organ.levels.3".
  const ParamSpec* spec = nullptr;
  float initial = 0;
  /// The patch was built around this value (a delay's `max_time`, say), so a new one takes
  /// effect only by compiling again with it in CompileOptions::overrides.
  bool needs_rebuild = false;
};

struct ModuleInfo {
  Scope scope = Scope::voice;
  std::string name;
  std::shared_ptr<const Descriptor> descriptor;
  std::vector<KnobId> knobs;
  bool reachable = true;  ///< False if nothing that is heard depends on it; it is then not run.
};

/// A wire between modules as the author named them, for drawing.
struct WireInfo {
  std::string from;       ///< A module's name, or a source such as "note.velocity" or "voices".
  std::string from_port;  ///< What followed the module's name: "", "wet", "left".
  std::string to;         ///< A module's name, the bus ("voices"), or "" for the patch's output.
  std::string to_port;    ///< An input, or the parameter that is modulated.
  std::optional<float> amount;  ///< Only for a modulation.
};

struct MacroInfo {
  struct Target {
    KnobId knob{};
    Taper taper = Taper::linear;
    float first = 0;
    float last = 1;

    [[nodiscard]] float at(float position) const {
      return along_taper(taper, first, last, position);
    }
  };

  std::string name;
  float initial = 0;
  std::vector<Target> targets;  ///< Empty for a macro that the patch does not use.
};

struct PatchInfo {
  PatchHeader header;
  std::vector<ModuleInfo> modules;
  std::vector<KnobInfo> knobs;
  std::vector<WireInfo> wires;
  std::array<MacroInfo, macro_count> macros;

  [[nodiscard]] const KnobInfo& knob(KnobId id) const {
    return knobs[static_cast<std::size_t>(id)];
  }

  /// Ignores letter case.
  [[nodiscard]] std::optional<KnobId> find_knob(std::string_view path) const {
    for (std::size_t i = 0; i < knobs.size(); ++i) {
      if (same_ignoring_case(knobs[i].path, path)) return static_cast<KnobId>(i);
    }
    return std::nullopt;
  }
};

}  // namespace racksynth
