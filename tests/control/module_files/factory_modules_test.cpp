// The modules of config/modules that are not filters, and what all of them must withstand.
#include <cmath>
#include <random>

#include "control/files/module_file.hpp"
#include "control/module_files/module_folder.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

PatchSpec lone(const std::string& type, const std::string& settings, const std::string& out = "f") {
  return ModuleFolder()
      .load("voice_out = '" + out + "'\n[voice.f]\ntype = '" + type + "'\n" + settings)
      .spec;
}

std::vector<std::size_t> changes_in(const Samples& samples) {
  std::vector<std::size_t> frames;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    if (samples[i] != samples[i - 1]) frames.push_back(i);
  }
  return frames;
}

TEST_CASE("a ramp through ramp_sine is a pure sine") {
  const Samples sound =
      held_note(lone("ramp_sine", "in = 'ramp'\n[voice.ramp]\ntype = 'phasor'"), 69, 0.5);
  CHECK_THAT(amplitude_at(sound, 440), WithinAbs(1, 1e-4));
  CHECK(decibels(strongest_other(sound, {440}, 24000)) < -120);
}

TEST_CASE("the wavefolder gives a sine the Bessel harmonics, and less aliasing than a bare fold") {
  const ModuleFolder folder;
  const Samples even =
      response_to(folder.around("wavefolder", "fold = 3\nbias = 0.5"), sine(200, 1, 1));
  for (int n = 1; n <= 6; ++n) {
    const double expected = std::sqrt(2) * std::abs(std::cyl_bessel_j(n, 1.5 * M_PI));
    CHECK_THAT(amplitude_at(SampleView(even).last(24000), 200 * n), WithinAbs(expected, 0.002));
  }
  CHECK(amplitude_at(SampleView(even).last(24000), 0) < 1e-4);

  folder.define("bare", "code = 'out = sin(in * 10 * pi / 2)'");
  const auto alias = [](const PatchSpec& patch) {
    const Samples sound = response_to(patch, sine(2300, 1, 0.5));
    return decibels(strongest_other(sound, harmonics_of(2300), 10000));
  };
  CHECK(alias(folder.around("wavefolder", "fold = 10")) < alias(folder.around("bare")) - 10);
}

TEST_CASE("the string is in tune, and dies in its decay time") {
  for (const float key : {28.0F, 45.0F, 64.0F, 81.0F}) {
    const Samples sound = held_note(lone("pluck", "decay = 2"), key, 1, 0.1);
    const double hz = key_hz(key);
    const double early = amplitude_at(SampleView(sound).first(24000), hz);
    const double late = amplitude_at(SampleView(sound).last(24000), hz);
    CAPTURE(key);
    CHECK_THAT(cents(strongest_hz(sound, 48000, 0.8 * hz, 1.2 * hz), hz), WithinAbs(0, 0.5));
    CHECK_THAT(decibels(late / early), WithinAbs(-15, 0.3));
  }
}

TEST_CASE("a string plucked at a third of its length lacks the third harmonic") {
  // The gap is only as deep as the harmonic is steady.
  const Samples sound =
      held_note(lone("pluck", "position = 0.333333\ndecay = 60\ndamping = 0"), 45, 0.5);
  CHECK(amplitude_at(sound, 220) > 0.05);
  CHECK(decibels(amplitude_at(sound, 330) / amplitude_at(sound, 220)) < -60);
}

TEST_CASE("phase distortion starts from a sine, and has the harmonics of its bent cosine") {
  const Samples plain = held_note(lone("phase_distortion", "amount = 0"), 57, 0.5);
  CHECK_THAT(cents(strongest_hz(plain), 220), WithinAbs(0, 0.1));
  CHECK(decibels(strongest_other(plain, {220}, 24000)) < -90);

  const Samples saw = held_note(lone("phase_distortion", "amount = 0.5"), 57, 0.5);
  for (int n = 1; n <= 8; ++n) {
    // Two half cosines, one taking a sixteenth of the period, transform in closed form.
    constexpr double knee = 1.0 / 16;
    const double fast = 1 / (1 - std::pow(2 * n * knee + 1e-9, 2));
    const double slow = 1 / (1 - std::pow(2 * n * (1 - knee), 2));
    const double expected =
        2 / (M_PI * n) * std::abs(std::cos(M_PI * n * (knee + 1e-9 / (2 * n))) * (fast - slow));
    CHECK_THAT(amplitude_at(saw, 220 * n), WithinAbs(expected, 1e-3));
  }
  const Samples square =
      held_note(lone("phase_distortion", "wave = 'square'\namount = 1"), 45, 0.5);
  CHECK_THAT(amplitude_at(square, 330), WithinRel(4 / (3 * M_PI), 0.02));
  CHECK(amplitude_at(square, 220) < 1e-4);
  const Samples resonant =
      held_note(lone("phase_distortion", "wave = 'resonant'\namount = 0.6"), 57, 0.5);
  CHECK_THAT(strongest_hz(resonant), WithinAbs(2200, 0.1));
}

TEST_CASE("sample-and-hold ticks at its rate, or on its clock") {
  const Samples input = sine(13, 1, 0.1);
  const Samples held = response_to(lone("sample_hold", "in = 'input.left'\nrate = 70"), input);
  const std::vector<std::size_t> ticks = changes_in(held);
  REQUIRE(ticks.size() == 6);
  for (std::size_t i = 0; i < ticks.size(); ++i) {
    CHECK(ticks[i] == static_cast<std::size_t>(std::ceil(static_cast<double>(i + 1) * 48000 / 70)));
    CHECK(held[ticks[i]] == input[ticks[i]]);
  }

  Samples clock(320, -1);
  std::fill_n(clock.begin() + 100, 50, 1.0F);
  clock[200] = 0.1F;
  const PatchSpec clocked = lone("sample_hold", "clock = 'input.left'\nrate = 0", "f.random");
  CHECK(changes_in(response_to(clocked, clock)) == std::vector<std::size_t>{100, 200});
}

TEST_CASE("the follower rises and falls with its time constants") {
  Samples burst(9600, -0.5F);
  burst.resize(19200);
  const Samples level = response_to(lone("follower", "in = 'input.left'\ngain = 2"), burst);
  CHECK_THAT(level[239], WithinAbs(1 - std::exp(-1), 1e-3));
  CHECK_THAT(level[9600 + 4799], WithinAbs(std::exp(-1), 1e-3));
}

TEST_CASE("an FM pair has the Bessel sidebands of its index") {
  const Samples sound =
      held_note(lone("fm_pair", "pitch = 12\nratio = 0.13\nindex = 1.5\nsustain = 1"), 69, 0.5);
  for (int n = 0; n <= 3; ++n) {
    CHECK_THAT(amplitude_at(sound, 880 * (1 + 0.13 * n)),
               WithinRel(std::cyl_bessel_j(n, 1.5), 0.01));
  }
}

TEST_CASE("every factory module stays bounded at extreme settings and modulation", "[long]") {
  ModuleFiles files({source_dir() / "config/modules"});
  REQUIRE(files.list().size() >= 8);
  std::mt19937 random(1);
  for (const auto& entry : files.list()) {
    const auto type = files.resolve(entry.first, {});
    for (int trial = 0; trial < 24; ++trial) {
      Patch patch;
      patch.voice("hiss", "vco", {{"wave", "noise"}}).voice("buzz", "vco", {{"wave", "square"}});
      Settings wires;
      for (const InputSpec& input : type->descriptor.inputs) wires.emplace_back(input.name, "buzz");
      patch.voice("f", entry.first, wires).modules.back().user_type = type;
      CompileOptions options{.rate = trial % 2 == 0 ? 44100.0 : 192000.0};
      for (const ParamSpec& param : type->descriptor.params) {
        if (param.name == "level" || param.name == "gain") continue;
        const float position = param.continuous() ? static_cast<float>(random() % 2)
                                                  : static_cast<float>(random() % 9) / 8;
        options.overrides.push_back(
            {"voice.f." + param.name, Literal(param.from_normal(position)).value});
        if (!param.continuous() || trial < 8 || random() % 2 == 0) continue;
        patch.mod(param.name, "hiss", param.modulated_in_octaves() ? 12 : param.max - param.min);
      }
      Player player(patch, options);
      player.note_on(std::array{0.0F, 60.0F, 127.0F}[trial % 3]);
      CAPTURE(entry.first, trial);
      // A string that is bowed at its own pitch swells for as long as it would ring.
      CHECK(peak(player.run(0.25).left) < (entry.first == "pluck" ? 1e4 : 64));
      CHECK(player.instrument().resets() == 0);
    }
  }
}

}  // namespace
}  // namespace racksynth::test
