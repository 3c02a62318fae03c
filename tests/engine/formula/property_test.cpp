#include "engine/formula/formula_patch.hpp"
#include "engine/formula/random_formula.hpp"
#include "engine/instruction_set.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

constexpr int property_frames = 6 * block_frames;  // Enough for a delay line to wrap twice.
constexpr std::array property_velocities{0.25F, 0.625F, 0.875F};
constexpr double knob_setting = -0.75;

Patch with_slow_wave() {
  Patch patch;
  patch.voice("wave", "lfo", {{"rate", 0.02}, {"phase", 0.1}});
  return patch;
}

/// One formula, the patch around it, and what that patch feeds it.
class FormulaTrial {
 public:
  explicit FormulaTrial(unsigned seed)
      : formula_(seed), position_(static_cast<int>(seed % 3)), side_open_(seed % 4 == 0) {
    std::mt19937 random(seed);
    for (Samples& channel : input_) {
      channel.resize(property_frames);
      for (float& x : channel) x = static_cast<float>(random() % 2001) / 1000 - 1;
    }
    std::array<RandomFormula::Voice, property_velocities.size()> voices;
    for (int frame = 0; frame < property_frames; ++frame) {
      for (std::size_t kind = 0; kind < voices.size(); ++kind) {
        expected_[kind].push_back(formula_.next_sample(voices[kind], given(frame, kind)));
      }
    }
  }

  [[nodiscard]] const std::string& code() const { return formula_.code(); }

  /// Counts the samples that the evaluator knows closely into `close`.
  void check(const InstructionSet& set, int voices, int& close) const {
    Player player(patch(), {.instruction_set = &set});
    for (int i = 0; i < voices; ++i) player.note_on(60, property_velocities[i % 3]);
    const Recording played = player.feed(input_[0], input_[1]);
    REQUIRE(player.instrument().resets() == 0);
    for (int frame = 0; frame < property_frames; ++frame) {
      for (const int channel : {0, 1}) {
        Interval sum;
        for (int i = 0; i < voices; ++i) sum = (sum + expected_[i % 3][frame][channel]).rounded();
        const float sample = (channel == 0 ? played.left : played.right)[frame];
        if (!(sample >= sum.low && sample <= sum.high)) {
          FAIL("frame " << frame << ", channel " << channel << ": " << sample << " is not from "
                        << sum.low << " to " << sum.high);
        }
        close += sum.width() < 1e-3 * voices ? 1 : 0;
      }
    }
  }

 private:
  [[nodiscard]] Patch patch() const {
    FormulaText text{.code = code(),
                     .states = formula_.states(),
                     .line_seconds = {0.00099999F, 0.00099999F},
                     .inputs = {"in", "side"},
                     .outputs = {"out.left", "out.right"}};
    for (const char* name : {"knob", "per_voice", "fast", "moving"}) {
      text.params.push_back({.name = name, .min = -2, .max = 2});
    }
    text.params.push_back(choice_param("switch", {"a", "b", "c"}, "", position_));
    Settings settings{{"in", "input.left"}, {"knob", knob_setting}};
    if (!side_open_) settings.emplace_back("side", "note.velocity");
    return text.patch(settings, with_slow_wave())
        .mod("per_voice", "note.velocity", -2)
        .mod("fast", "input.right", 1)
        .mod("moving", "wave", 1);
  }

  [[nodiscard]] RandomFormula::Given given(int frame, std::size_t kind) const {
    // What depends on a slow value alone may be computed anywhere in the block.
    static const Samples wave = held_note(with_slow_wave(), 60, 0.01, 0);
    const int start = frame - frame % block_frames;
    const Interval moving = Interval(wave[start], wave[start + block_frames - 1]).widened(1e-5);
    const double velocity = property_velocities[kind];
    return {input_[0][frame],  side_open_ ? 0 : velocity,
            knob_setting,      -2 * velocity,
            input_[1][frame],  moving,
            position_,         velocity,
            frame == 0 ? 1 : 0};
  }

  RandomFormula formula_;
  int position_;
  bool side_open_;
  std::array<Samples, 2> input_;
  std::array<std::vector<std::array<Interval, 2>>, property_velocities.size()> expected_;
};

TEST_CASE("random formulas agree with a scalar evaluator, in groups of every size") {
  int close = 0;
  int samples = 0;
  for (unsigned seed = 1; seed <= 400; ++seed) {
    const FormulaTrial trial(seed);
    for (const InstructionSet* set : instruction_sets()) {
      const int voices = 1 + static_cast<int>(seed * 7 % (packs_per_group * set->lanes));
      CAPTURE(seed, set->name, voices);
      INFO(trial.code());
      trial.check(*set, voices, close);
      samples += 2 * property_frames;
    }
  }
  // Wide bounds would agree with anything.
  CHECK(close > 0.75 * samples);
}

}  // namespace
}  // namespace racksynth::test
