// Patches written in C++, so that engine tests need no TOML.
//
//     Patch patch;
//     patch.voice("osc", "vco", {{"wave", "saw"}, {"level", 0.5}}).mod("pitch", "midi.wheel", 2);
//     patch.voice("amp", "adsr", {{"in", "osc"}});
//
// `voice_out` is the last voice module added and `out` the last effect, unless they are set after.
#pragma once

#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include "engine/graph/patch_spec.hpp"

namespace racksynth::test {

/// A Value from a literal.
struct Literal {
  Literal(double number);
  Literal(int number);
  Literal(bool flag);
  Literal(const char* text);
  Literal(const std::string& text);
  Literal(Value given) : value(std::move(given)) {}

  Value value;
};

using Settings = std::vector<std::pair<std::string, Literal>>;

Value list_of(const std::vector<Literal>& items);
Value table_of(const Settings& fields);

struct Patch : PatchSpec {
  Patch& voice(const std::string& name, const std::string& type, const Settings& settings = {});
  Patch& effect(const std::string& name, const std::string& type, const Settings& settings = {});
  /// Modulates a parameter of the module added last.
  Patch& mod(const std::string& param, const std::string& source, double amount);
  Patch& voice_out_from(const std::string& source);
  Patch& out_from(const std::string& source);
};

}  // namespace racksynth::test
