// The rules that every factory patch keeps. `scripts/spectrograms` shows the same chord.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <set>

#include "control/files/library.hpp"
#include "io/sound_file.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/player.hpp"

namespace racksynth::test {
namespace {

const std::vector<LoadedPatch>& factory_patches() {
  static const std::vector<LoadedPatch> patches = [] {
    std::vector<LoadedPatch> all;
    for (const auto& file : toml_files_in(source_dir() / "config/patches")) {
      all.push_back(read_patch(file, {source_dir() / "config/modules"}));
    }
    return all;
  }();
  return patches;
}

/// A patch that plays a four-note chord.
class ChordPlayer : public Player {
 public:
  explicit ChordPlayer(const LoadedPatch& patch)
      : Player(patch.spec, {.load_sound = load_sound_file}),
        mono_(patch.spec.header.mode != PlayMode::poly) {}

  /// A mono patch sounds the last key only.
  void strike(int velocity = 100) {
    for (const float key : {48.0F, 55.0F, 60.0F, 64.0F}) {
      if (!mono_ || key == 64) note_on(key, static_cast<float>(velocity) / 127);
    }
  }

  /// Both channels, one after the other, of a chord that is held and released.
  Samples play(int velocity, double held_seconds, double released_seconds) {
    strike(velocity);
    const Recording held = run(held_seconds);
    instrument().release_all();
    const Recording released = run(released_seconds);
    Samples all;
    for (const Samples* part : {&held.left, &released.left, &held.right, &released.right}) {
      all.insert(all.end(), part->begin(), part->end());
    }
    return all;
  }

 private:
  bool mono_;
};

/// How large the difference between two takes is beside the louder one.
double change_db(const Samples& a, const Samples& b) {
  // Every seventh frame tells as much, and this loop is not optimised.
  Samples difference(a.size() / 7);
  for (std::size_t n = 0; n < difference.size(); ++n) difference[n] = a[7 * n] - b[7 * n];
  return decibels(rms(difference) / std::max(rms(a), rms(b)));
}

double loudest_400_ms_db(const Recording& sound) {
  constexpr std::size_t window = 19200;
  double loudest = 0;
  for (std::size_t start = 0; start + window <= sound.left.size(); start += window / 4) {
    const double left = rms(SampleView(sound.left).subspan(start, window));
    const double right = rms(SampleView(sound.right).subspan(start, window));
    loudest = std::max(loudest, std::hypot(left, right) / std::sqrt(2));
  }
  return decibels(loudest);
}

const std::set<std::string> patch_categories = {"bass", "lead",  "pad",        "keys",  "organ",
                                                "bell", "pluck", "percussion", "effect"};

TEST_CASE("every factory patch is named, described and filed under a category") {
  std::set<std::string> titles;
  std::set<std::string> descriptions;
  for (const LoadedPatch& patch : factory_patches()) {
    CAPTURE(patch.name);
    const PatchHeader& header = patch.spec.header;
    CHECK(patch.name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") ==
          std::string::npos);
    CHECK(titles.insert(header.name).second);
    CHECK(header.description.size() >= 20);
    CHECK(descriptions.insert(header.description).second);
    CHECK(patch_categories.contains(header.category));
  }
}

TEST_CASE("the library's page lists every factory patch in its category") {
  const std::string page = contents_of(source_dir() / "docs/library.md");
  for (const LoadedPatch& patch : factory_patches()) {
    const std::size_t row = page.find("\n| " + patch.spec.header.category + " |");
    REQUIRE(row != std::string::npos);
    CHECK_THAT(page.substr(row, page.find('\n', row + 1) - row),
               ContainsSubstring('`' + patch.name + '`'));
  }
}

TEST_CASE("every module of a factory patch is heard") {
  for (const LoadedPatch& patch : factory_patches()) {
    ChordPlayer player(patch);
    for (const ModuleInfo& module : player.instrument().info()->modules) {
      CAPTURE(patch.name, module.name);
      CHECK(module.reachable);
    }
  }
}

TEST_CASE("every factory patch has four or more named macros, and each changes the sound") {
  for (const LoadedPatch& patch : factory_patches()) {
    CAPTURE(patch.name);
    CHECK(patch.spec.macros.size() >= 4);
    for (const MacroSpec& macro : patch.spec.macros) {
      const auto take = [&](float position) {
        ChordPlayer player(patch);
        player.instrument().set_macro(macro.number - 1, position);
        return player.play(100, 0.7, 0.5);
      };
      CAPTURE(macro.number, macro.name);
      CHECK(!macro.name.empty());
      CHECK(change_db(take(0), take(1)) > -26);
    }
  }
}

TEST_CASE("every factory patch answers to velocity and to the wheel") {
  for (const LoadedPatch& patch : factory_patches()) {
    const auto take = [&](int velocity, float wheel) {
      ChordPlayer player(patch);
      player.instrument().set_controller(1, wheel);
      return player.play(velocity, 1, 0.2);
    };
    CAPTURE(patch.name);
    const Samples plain = take(110, 0);
    CHECK(change_db(plain, take(40, 0)) > -14);
    CHECK(change_db(plain, take(110, 1)) > -14);
  }
}

TEST_CASE("no factory patch reaches the limiter on its hardest chord, wheel up or down") {
  for (const LoadedPatch& patch : factory_patches()) {
    for (const float wheel : {0.0F, 1.0F}) {
      ChordPlayer player(patch);
      player.instrument().set_controller(1, wheel);
      CAPTURE(patch.name, wheel);
      CHECK(decibels(peak(player.play(127, 3, 1))) < -3);
      CHECK(player.instrument().resets() == 0);
    }
  }
}

TEST_CASE("every factory patch is within 4 dB of -20 dBFS, has no offset, and falls silent") {
  for (const LoadedPatch& patch : factory_patches()) {
    CAPTURE(patch.name);
    ChordPlayer player(patch);
    player.strike();
    const Recording held = player.run(3);
    CHECK_THAT(loudest_400_ms_db(held), WithinAbs(-20, 4));
    for (const Samples* channel : {&held.left, &held.right}) {
      const double sum = std::accumulate(channel->begin(), channel->end(), 0.0);
      CHECK(std::abs(sum) / static_cast<double>(channel->size()) < 0.002);
    }

    player.instrument().release_all();
    player.run(10);
    const Recording after = player.run(0.5);
    CHECK(decibels(std::max({peak(after.left), peak(after.right), 1e-9})) < -80);
    for (int second = 0; second < 15 && !player.instrument().idle(); ++second) player.run(1);
    CHECK(player.instrument().idle());
  }
}

}  // namespace
}  // namespace racksynth::test
