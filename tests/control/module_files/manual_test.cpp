// The examples of docs/write-a-filter.md, as they are printed there.
#include <cmath>
#include <complex>

#include "control/module_files/module_folder.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

/// Saves each TOML example under the name in its first line, which is a comment.
struct ManualExamples : ModuleFolder {
  ManualExamples() {
    const std::string page = contents_of(source_dir() / "docs/write-a-filter.md");
    const std::string opening = "```toml\n# ";
    for (std::size_t at = 0; (at = page.find(opening, at)) != std::string::npos;) {
      at += opening.size();
      const std::string text = page.substr(at, page.find("```", at) - at);
      write(text.substr(0, text.find('\n')), "# " + text);
    }
  }
};

double one_pole_db(double hz, double cutoff_hz) {
  const double pole = std::exp(-2 * M_PI * cutoff_hz / 48000);
  return decibels((1 - pole) / std::abs(1.0 - std::polar(pole, -2 * M_PI * hz / 48000)));
}

TEST_CASE("the manual's filter is a one-pole low-pass, and its patch plays") {
  const ManualExamples examples;
  for (const double hz : {100.0, 1000.0, 8000.0}) {
    CHECK_THAT(gain_db_at(examples.around("one_pole"), hz), WithinAbs(one_pole_db(hz, 1000), 0.01));
  }
  const Samples sound = held_note(read_patch(examples.path() / "mellow.toml").spec, 57, 0.5);
  CHECK_THAT(strongest_hz(sound), WithinAbs(220, 0.1));
}

TEST_CASE("the manual's comb peaks at the note's harmonics") {
  const ManualExamples examples;
  const PatchSpec patch = examples.around("comb", "feedback = 0.5");
  const auto gain_at = [&](double hz) {
    return amplitude_at(SampleView(response_to(patch, sine(hz, 1, 1))).last(24000), hz);
  };
  CHECK_THAT(gain_at(2 * key_hz(60)), WithinRel(2, 1e-3));
  CHECK_THAT(gain_at(2.5 * key_hz(60)), WithinRel(2.0 / 3, 1e-3));
}

TEST_CASE("the manual's composite is two of its filters under one knob") {
  const ManualExamples examples;
  CHECK_THAT(gain_db_at(examples.around("two_pole", "cutoff = 300\ngain = 0.5"), 2000),
             WithinAbs(2 * one_pole_db(2000, 300) + decibels(0.5), 0.01));
}

TEST_CASE("the manual's error is the one that is given") {
  const ManualExamples examples;
  std::string text = contents_of(examples.path() / "modules/one_pole.toml");
  text.replace(text.find("cutoff / rate"), 6, "cutof");
  examples.define("one_pole", text);
  CHECK_THAT(contents_of(source_dir() / "docs/write-a-filter.md"),
             ContainsSubstring(examples.fault_in_patch("voice.f.type = 'one_pole'")));
}

}  // namespace
}  // namespace racksynth::test
