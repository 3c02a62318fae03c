// Formula modules written in C++, and the patches that play them.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/formula/definition.hpp"
#include "support/player.hpp"

namespace racksynth::test {

struct FormulaText {
  std::string code;
  std::vector<std::string> states;
  std::vector<ParamSpec> params;
  std::vector<float> line_seconds;  ///< Of the lines `line0`, `line1`...
  std::vector<std::string> inputs{"in"};
  std::vector<std::string> outputs{"out"};

  /// An error's column is its offset in the code, plus 1.
  [[nodiscard]] std::shared_ptr<const ModuleType> type() const {
    formula::ModuleText text{.descriptor = {.type = "formula", .params = params},
                             .names = {.inputs = inputs, .outputs = outputs, .states = states},
                             .line_seconds = line_seconds,
                             .code = code};
    for (const ParamSpec& param : params) text.names.params.push_back(param.name);
    for (std::size_t i = 0; i < line_seconds.size(); ++i) {
      text.names.lines.push_back("line" + std::to_string(i));
    }
    return std::make_shared<ModuleType>(formula::module_type(text, [](std::size_t offset) {
      return Location{"code", 1, static_cast<int>(offset) + 1};
    }));
  }

  /// Adds the module `f` to `patch`.
  [[nodiscard]] Patch patch(const Settings& settings = {{"in", "input.left"}},
                            Patch patch = {}) const {
    patch.header.voices = 32;
    patch.voice("f", "formula", settings).modules.back().user_type = type();
    return patch;
  }

  /// What one voice makes of `input`.
  [[nodiscard]] Samples applied_to(const Samples& input, const CompileOptions& options = {}) const {
    Player player(patch(), options);
    player.note_on(69);
    return player.feed(input).left;
  }
};

}  // namespace racksynth::test
