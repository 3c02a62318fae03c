// Parses arbitrary code, and plays whatever parses.
#include <cmath>
#include <cstdint>

#include "engine/formula/definition.hpp"
#include "engine/graph/compiler.hpp"
#include "engine/realtime.hpp"
#include "engine/voice/instrument.hpp"
#include "fuzz/fuzzing.hpp"

namespace racksynth {
namespace {

PatchSpec patch_with_code(std::string code) {
  formula::ModuleText text{
      .descriptor = {.type = "fuzzed", .params = {{.name = "p"}, toggle_param("m", false, "")}},
      .names = {.params = {"p", "m"}, .states = {"y", "z"}},
      .code = std::move(code)};
  if (text.code.find("write") != std::string::npos) {
    text.names.lines = {"d"};
    text.line_seconds = {0.001F};
  }
  const auto locate = [&](std::size_t offset) {
    fuzz::require(offset <= text.code.size(), "an error points into the code");
    return Location();
  };
  return {
      .header = {.voices = 20},
      .voice_out = {{"f"}},
      .modules = {{.name = "f",
                   .user_type = std::make_shared<ModuleType>(formula::module_type(text, locate)),
                   .settings = {{"in", {.kind = Value::Kind::text, .text = "input.left"}}},
                   .modulations = {{.param = "p", .source = {"note.pitch"}, .amount = 1}}}}};
}

void play_fuzzed(Instrument& instrument, std::uint32_t voices) {
  BlockContext context;
  context.input.left = {1, -1, 0.5F, 1e30F};
  const RealtimeScope realtime;
  for (std::uint32_t i = 0; i < voices; ++i) {
    instrument.start({.id = static_cast<NoteId>(i + 1), .key = static_cast<float>(55 + i)});
  }
  for (int block = 0; block < 5; ++block) {
    for (const float sample : instrument.render_block(context).left) {
      fuzz::require(std::isfinite(sample), "a formula's output is finite");
    }
  }
}

}  // namespace
}  // namespace racksynth

void racksynth::fuzz::try_input(std::string_view bytes) {
  const auto instrument = compile(patch_with_code(std::string(bytes)));
  play_fuzzed(*instrument, 1 + bytes.size() % 20);
}
