// A hub with two parts, and a list of events in the place of an engine.
#pragma once

#include <vector>

#include "control/osc/addresses.hpp"
#include "control/osc/dispatch.hpp"
#include "engine/graph/compiler.hpp"
#include "engine/voice/instrument.hpp"

namespace racksynth::test {

inline constexpr const char* hub_patch_text = R"(
name = "Test"
voices = 4
voice_out = "amp"
voice.osc = { type = "vco", wave = "saw" }
voice.filter = { type = "ladder", in = "osc", cutoff = 400 }
voice.amp = { type = "adsr", in = "filter" }
macro.1 = { name = "Brightness", targets = { "voice.filter.cutoff" = [200, 6000] } }
)";

class TestHub final : private EngineLink {
 public:
  static constexpr int parts = 2;

  /// Both parts play a patch like `instrument`, which must outlive this.
  explicit TestHub(const Instrument& instrument) : instrument_(instrument) {
    Rig rig;
    rig.parts.resize(parts);
    hub.lock()->tree.replace_mixers({mixer_branch(0, rig), mixer_branch(1, rig)},
                                    mixer_branch(master_part, rig));
    for (int part = 0; part < parts; ++part) change_patch(part, "test");
  }

  void change_patch(int part, const std::string& name) {
    Branch branch = patch_branch(part, name, instrument_);
    ++generation_;
    for (const auto& method : branch.methods) method->target.generation = generation_;
    hub.lock()->tree.replace_patch(part, std::move(branch));
  }

  std::vector<Event> events;
  Hub hub{*this, [] {}};

 private:
  void send(const Event& event) override { events.push_back(event); }
  void measure(Status& status) const override { status.voices = 3; }
  [[nodiscard]] std::uint64_t frames() const override { return 0; }
  [[nodiscard]] Levels levels() const override { return {}; }
  void read_scope(std::span<float> /*left*/, std::span<float> /*right*/) const override {}

  const Instrument& instrument_;
  Generation generation_ = any_generation;
};

inline const Instrument& hub_instrument() {
  static const auto instrument = compile(parse_patch(hub_patch_text, "test.toml").spec, {});
  return *instrument;
}

}  // namespace racksynth::test
