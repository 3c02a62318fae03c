// What must hold for any module. Registering a module is all it takes to be tested here.
#include <cmath>
#include <random>

#include "engine/instruction_set.hpp"
#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {
namespace {

/// Far above any level that is asked for, and far below an overflow.
constexpr double runaway = 1e5;

std::shared_ptr<const Sound> any_sound(const std::string& /*name*/, const Location& /*where*/,
                                       std::size_t /*max_bytes*/) {
  return std::make_shared<Sound>(Sound{.channels = {sine(187.5, 0.5, 2048.0 / 48000)},
                                       .loop = Sound::Loop{0, 2048},
                                       .frame_size = 256});
}

std::string any_type() {
  std::vector<std::string> types;
  for (const ModuleType& type : default_instruction_set().modules)
    types.push_back(type.descriptor.type);
  return GENERATE_COPY(from_range(types));
}

/// A module with a saw on each input, in the voices.
class Subject {
 public:
  explicit Subject(const std::string& type)
      : descriptor(default_instruction_set().find(type)->descriptor) {
    for (const InputSpec& input : descriptor.inputs) {
      if (input.name.starts_with("in")) set(input.name, "saw");
    }
    for (const ParamSpec& param : descriptor.params) {
      if (param.kind == ParamKind::list) set(param.name, list_of({1, 0.5, 0.25}));
      if (param.name == "file") set(param.name, "any.wav");
      if (param.name == "time") set(param.name, 0.004);  // So that a short run hears an echo.
      if (param.name == "max_time") set(param.name, 0.01);
    }
  }

  void set(const std::string& key, const Literal& value) { settings_.emplace_back(key, value); }

  void set_number(const ParamSpec& param, double value) {
    if (param.kind == ParamKind::choice) return set(param.name, param.choices[std::lround(value)]);
    if (param.kind == ParamKind::list) return set(param.name, list_of({value, value, value}));
    if (param.kind != ParamKind::data) set(param.name, value);
  }

  [[nodiscard]] Patch patch() const {
    Patch result;
    result.header.voices = 3;
    result.voice("saw", "vco", {{"wave", "saw"}, {"level", 0.5}});
    result.voice("fast", "vco", {{"frequency", 3001}});
    return result.voice("subject", descriptor.type, settings_);
  }

  /// As given, then with each other value of each choice and toggle, then with every number moved
  /// off its default, so that no path through the module stays idle.
  [[nodiscard]] std::vector<Patch> variants() const {
    std::vector<Patch> all{patch()};
    Subject moved = *this;
    for (const ParamSpec& param : descriptor.params) {
      if (param.kind == ParamKind::integer ||
          (param.kind == ParamKind::number && param.max <= 1.2F)) {
        moved.set_number(param, param.from_normal(param.kind == ParamKind::integer ? 0.9F : 0.6F));
      }
      if (param.kind != ParamKind::choice && param.kind != ParamKind::toggle) continue;
      for (int value = 0; value <= std::min(static_cast<int>(param.max), 6); ++value) {
        if (static_cast<float>(value) == param.initial) continue;
        Subject other = *this;
        other.set_number(param, value);
        all.push_back(other.patch());
      }
    }
    all.push_back(moved.patch());
    return all;
  }

  const Descriptor& descriptor;

 private:
  Settings settings_;
};

Player player_of(const Patch& patch, const InstructionSet* set = nullptr) {
  return Player(patch, {.load_sound = any_sound, .instruction_set = set});
}

void check_bounded(const Patch& patch) {
  std::optional<Player> player;
  try {
    player.emplace(player_of(patch));
  } catch (const InputError& refusal) {
    // Settings may contradict each other, as a loop that ends before it starts does.
    CHECK(!refusal.reason().empty());
    return;
  }
  for (const float key : {0.0F, 60.0F, 127.0F}) player->note_on(key);
  const Recording sound = player->run(0.06);
  CHECK(std::max(peak(sound.left), peak(sound.right)) < runaway);
  CHECK(player->instrument().resets() == 0);
}

Recording play_keys(Patch patch, int first, int count, const InstructionSet* set = nullptr) {
  patch.header.voices = count;
  Player player = player_of(patch, set);
  for (int note = first; note < first + count; ++note) {
    const auto number = static_cast<float>(note);
    player.instrument().start(
        {.id = static_cast<NoteId>(note), .key = 40 + number, .velocity = 1 - number / 64});
  }
  return player.run(0.02);
}

}  // namespace

TEST_CASE("every module describes itself") {
  const Subject subject(any_type());
  const Descriptor& descriptor = subject.descriptor;
  CAPTURE(descriptor.type);
  CHECK(!descriptor.summary.empty());
  CHECK(!descriptor.outputs.empty());
  for (const ParamSpec& param : descriptor.params) {
    CAPTURE(param.name);
    CHECK(!param.help.empty());
    if (param.kind == ParamKind::data) continue;
    CHECK(param.constrain(param.initial) == param.initial);
    CHECK_THAT(param.from_normal(param.to_normal(param.initial)),
               WithinAbs(param.initial, 1e-5 * (param.max - param.min)));
  }
}

TEST_CASE("every module is bounded at extreme settings") {
  const Subject subject(any_type());
  for (const ParamSpec& param : subject.descriptor.params) {
    for (const float value : {param.min, param.max}) {
      CAPTURE(subject.descriptor.type, param.name, value);
      Subject extreme = subject;
      extreme.set_number(param, value);
      check_bounded(extreme.patch());
    }
  }
  std::mt19937 random(1);
  for (int corner = 0; corner < 8; ++corner) {
    CAPTURE(subject.descriptor.type, corner);
    Subject extreme = subject;
    for (const ParamSpec& param : subject.descriptor.params) {
      extreme.set_number(param, random() % 2 == 0 ? param.min : param.max);
    }
    check_bounded(extreme.patch());
  }
}

TEST_CASE("every module is bounded under audio-rate modulation of its whole range") {
  const Subject subject(any_type());
  Patch all_at_once = subject.patch();
  for (const ParamSpec& param : subject.descriptor.params) {
    if (!param.continuous()) continue;
    CAPTURE(subject.descriptor.type, param.name);
    const std::string target = param.kind == ParamKind::list ? param.name + ".2" : param.name;
    const double amount = param.modulated_in_octaves() ? 14 : param.max - param.min;
    check_bounded(subject.patch().mod(target, "fast", amount));
    all_at_once.mod(target, "fast", amount);
  }
  CAPTURE(subject.descriptor.type);
  check_bounded(all_at_once);
}

TEST_CASE("in every module a reused voice equals a fresh one") {
  const Subject subject(any_type());
  for (const Patch& patch : subject.variants()) {
    CAPTURE(subject.descriptor.type, patch.modules.back().settings.size());
    Player used = player_of(patch);
    used.note_on(31);
    used.note_on(77);
    used.run(0.02);
    used.instrument().silence();
    used.run(0.01);
    REQUIRE(used.instrument().sounding_voices() == 0);
    used.context = {};
    used.instrument().start({.id = NoteId{5}, .key = 45, .velocity = 1 - 5.0F / 64});
    const Recording again = used.run(0.02);
    const Recording fresh = play_keys(patch, 5, 1);
    CHECK(largest_difference(again.left, fresh.left) == 0);
    CHECK(largest_difference(again.right, fresh.right) == 0);
  }
}

TEST_CASE("in every module a voice sounds the same whatever the other lanes play") {
  const Subject subject(any_type());
  constexpr int voices = 38;  // Full groups, and a part of a pack.
  for (const Patch& patch : subject.variants()) {
    CAPTURE(subject.descriptor.type, patch.modules.back().settings.size());
    const Samples together = play_keys(patch, 0, voices).left;
    Samples sum(together.size());
    // In pairs, as a module may treat odd and even notes differently.
    for (int note = 0; note < voices; note += 2) {
      const Samples pair = play_keys(patch, note, 2).left;
      for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += pair[i];
    }
    CHECK(largest_difference(together, sum) <= 1e-5 * peak(sum));
  }
}

TEST_CASE("every module sounds the same on each instruction set") {
  const Subject subject(any_type());
  for (const Patch& patch : subject.variants()) {
    CAPTURE(subject.descriptor.type, patch.modules.back().settings.size());
    const Recording reference = play_keys(patch, 0, 11);
    for (const InstructionSet* set : instruction_sets()) {
      CAPTURE(set->name);
      const Recording other = play_keys(patch, 0, 11, set);
      CHECK(largest_difference(other.left, reference.left) <= 1e-3 * peak(reference.left));
      CHECK(largest_difference(other.right, reference.right) <= 1e-3 * peak(reference.right));
    }
  }
}

TEST_CASE("every module sounds the same for any period") {
  const Subject subject(any_type());
  const auto play = [patch = subject.variants().back()](int period) {
    Stage stage;
    stage.period = period;
    stage.change_patch(0, patch, 0, {.load_sound = any_sound});
    for (const int key : {45, 52}) stage.on(key);
    return stage.run(0.03);
  };
  const Recording reference = play(128);
  CAPTURE(subject.descriptor.type);
  CHECK(peak(reference.left) > 0);
  for (const int period : {1, 45, 1024}) {
    CAPTURE(period);
    const Recording other = play(period);
    CHECK(largest_difference(other.left, reference.left) == 0);
    CHECK(largest_difference(other.right, reference.right) == 0);
  }
}

TEST_CASE("every module runs as an effect") {
  const Subject subject(any_type());
  CAPTURE(subject.descriptor.type);
  Patch as_effect = subject.patch();
  as_effect.modules.back().scope = Scope::effect;
  check_bounded(as_effect.voice_out_from("saw").out_from("subject"));
}

}  // namespace racksynth::test
