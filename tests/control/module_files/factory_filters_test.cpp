// The filters of config/modules and the benchmark's ladder, against their analogue prototypes.
#include <cmath>
#include <complex>

#include "control/module_files/module_folder.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

using Complex = std::complex<double>;

/// Where the bilinear transform puts `hz`, for a filter tuned to `cutoff_hz`.
Complex warped(double hz, double cutoff_hz, double rate = 48000) {
  return {0, std::tan(M_PI * hz / rate) / std::tan(M_PI * cutoff_hz / rate)};
}

TEST_CASE("the Sallen-Key filter has the response of its prototype in every mode") {
  const ModuleFolder folder;
  int zeros = 0;
  for (const std::string mode : {"lowpass", "bandpass", "highpass"}) {
    const PatchSpec patch = folder.around("sallen_key", "resonance = 0.8\nmode = '" + mode + "'");
    for (const double rate : {44100.0, 96000.0}) {
      for (const double hz : {200.0, 1000.0, 6000.0}) {
        const Complex s = warped(hz, 1000, rate);
        const double expected = decibels(std::abs(std::pow(s, zeros) / (s * s + 0.4 * s + 1.0)));
        CAPTURE(mode, rate, hz);
        CHECK_THAT(gain_db_at(patch, hz, 0.01, rate), WithinAbs(expected, 0.02));
      }
    }
    ++zeros;
  }
}

TEST_CASE("the diode ladder has the response of its prototype") {
  const ModuleFolder folder;
  for (const double resonance : {0.0, 0.7}) {
    const PatchSpec patch =
        folder.around("diode_ladder", "resonance = " + std::to_string(resonance));
    for (const double hz : {100.0, 900.0, 4000.0}) {
      const Complex stage = std::pow(1.0 + warped(hz, 1000) / std::sqrt(2), 2);
      const double k = 17 * resonance;
      const Complex gain = (1 + k) / (8.0 * stage * stage - 8.0 * stage + 1.0 + k);
      CAPTURE(resonance, hz);
      CHECK_THAT(gain_db_at(patch, hz), WithinAbs(decibels(std::abs(gain)), 0.02));
    }
  }
}

TEST_CASE("above a resonance of 1 both filters sing at their cutoff, from silence") {
  const ModuleFolder folder;
  for (const char* type : {"sallen_key", "diode_ladder"}) {
    for (const double hz : {200.0, 1000.0, 5000.0}) {
      const PatchSpec patch =
          folder.around(type, "resonance = 1.1\ncutoff = " + std::to_string(hz));
      const Samples sound = held_note(patch, 60, 0.25, 1);
      CAPTURE(type, hz);
      CHECK(peak(sound) > 0.3);
      CHECK(peak(sound) < 2);
      CHECK_THAT(cents(strongest_hz(sound), hz), WithinAbs(0, 15));
    }
  }
}

TEST_CASE("the formant filter is three resonances, at each vowel's frequencies and between") {
  const ModuleFolder folder;
  const std::vector<std::pair<std::string, std::array<double, 3>>> cases{
      {"vowel = 0", {730, 1090, 2440}},
      {"vowel = 2", {270, 2290, 3010}},
      {"vowel = 3.5", {435, 855, 2325}},
      {"vowel = 1\nshift = 12", {1060, 3680, 4960}}};
  for (const auto& [settings, formants] : cases) {
    for (const double hz : formants) {
      const auto band = [hz](double centre_hz, double q) {
        const Complex s = warped(hz, centre_hz);
        return s / q / (s * s + s / q + 1.0);
      };
      const Complex gain =
          band(formants[0], 8) - 0.7 * band(formants[1], 12) + 0.5 * band(formants[2], 16);
      CAPTURE(settings, hz);
      CHECK_THAT(gain_db_at(folder.around("formant", settings), hz),
                 WithinAbs(decibels(std::abs(gain)), 0.02));
    }
  }
}

TEST_CASE("the auto-wah opens by four octaves for each unit of its input's level") {
  const ModuleFolder folder;
  const PatchSpec patch = folder.around("auto_wah", "attack = 0.0001\nrelease = 2\nq = 1");
  for (const double level : {0.01, 0.5}) {
    const Complex s = warped(1200, 300 * std::exp2(4 * level));
    CHECK_THAT(gain_db_at(patch, 1200, level),
               WithinAbs(-decibels(std::abs(s * s + s + 1.0)), 0.2));
  }
}

TEST_CASE("the benchmark's formula ladder sounds as the built-in one does") {
  for (const std::string mode : {"lowpass", "highpass", "bandpass"}) {
    const auto play = [&](const char* workload) {
      PatchSpec patch = read_patch(source_dir() / "bench/workloads/subtractive-formula.toml").spec;
      for (ModuleSpec& module : patch.modules) {
        if (module.name != "filter") continue;
        module.type = workload;
        if (module.type == "ladder") module.user_type = nullptr;
        module.settings.push_back({"mode", Literal(mode).value});
        module.settings.push_back({"drive", Literal(3).value});
        module.settings.push_back({"compensation", Literal(0.5).value});
      }
      return held_note(patch, 45, 0.3);
    };
    const Samples built_in = play("ladder");
    CAPTURE(mode);
    CHECK(largest_difference(play("formula_ladder"), built_in) < 1e-4 * peak(built_in));
  }
}

}  // namespace
}  // namespace racksynth::test
