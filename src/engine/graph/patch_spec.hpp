// A patch as its author wrote it: names and values, not yet checked against any module.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/input_error.hpp"

namespace racksynth {

inline constexpr int max_voices = 256;
inline constexpr int max_modules = 1024;
inline constexpr int macro_count = 8;

struct Setting;
struct ModuleType;

struct Value {
  enum class Kind : std::uint8_t { number, boolean, text, list, table };

  Kind kind = Kind::number;
  double number = 0;  ///< Also 0 or 1 for a boolean.
  std::string text;
  std::vector<Value> items;
  std::vector<Setting> fields;  ///< In the order written.
  Location where;
};

struct Setting {
  std::string key;
  Value value;
  Location where;  ///< Of the key.
};

/// A source as written: "osc", "echo.wet", "room.left", "note.velocity".
struct SourceName {
  std::string text;
  Location where;
};

struct ModulationSpec {
  std::string param;  ///< "cutoff", "b.m", "levels.3".
  Location where;     ///< Of `param`.
  SourceName source;
  double amount = 0;
};

enum class Scope : std::uint8_t { voice, effect };

struct ModuleSpec {
  /// Makes a parameter of a module inside a composite the same knob as one of the composite's.
  struct Link {
    std::string param;
    std::string owner;  ///< The name of an earlier module.
    std::string owner_param;
  };

  Scope scope = Scope::voice;
  std::string name;  ///< Unique in the patch, across both scopes.
  Location where;
  std::string type;
  Location type_where;
  std::shared_ptr<const ModuleType> user_type;  ///< Null for a built-in type.
  /// Inputs and parameters alike. A table such as `b = { m = 2 }` sets the parameter `b.m`.
  std::vector<Setting> settings;
  std::vector<ModulationSpec> modulations;
  bool hidden = false;  ///< Inside a composite: left out of the public parameters.
  std::vector<Link> links;
};

struct MacroSpec {
  struct Target {
    std::string path;  ///< "voice.filter.cutoff".
    Location where;
    double first = 0;  ///< With the macro at 0.
    double last = 1;
  };

  int number = 1;  ///< 1 to macro_count.
  std::string name;
  /// If given, the macro starts here and sets its targets. Otherwise they keep the patch's values
  /// until it is moved.
  std::optional<double> value;
  std::vector<Target> targets;
};

enum class PlayMode : std::uint8_t { poly, mono, legato };
enum class GlideMode : std::uint8_t { always, overlap };

/// The top-level values of a patch. Whoever fills this in keeps them in range.
struct PatchHeader {
  std::string name;
  std::string description;
  std::string category;
  int voices = 16;
  PlayMode mode = PlayMode::poly;
  float glide_seconds = 0;
  GlideMode glide_mode = GlideMode::always;
  float bend_range = 2;
  float gain = 1;
  float tail_seconds = 2;
};

struct PatchSpec {
  Location where;  ///< The file.
  PatchHeader header;
  std::vector<SourceName> voice_out;  ///< Summed. Empty only in a patch with no voice modules.
  std::vector<SourceName> out;        ///< Summed. Empty means `bus_name`.
  std::string bus_name = "voices";    ///< What effects call the signal that they are fed.
  std::vector<ModuleSpec> modules;
  std::vector<MacroSpec> macros;
};

}  // namespace racksynth
