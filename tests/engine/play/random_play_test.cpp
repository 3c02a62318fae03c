#include <algorithm>
#include <random>
#include <set>
#include <tuple>

#include "support/catch.hpp"
#include "support/stage.hpp"

namespace racksynth::test {
namespace {

/// Several devices, played without sense. It remembers only which keys and pedals are down.
class RandomPlayers {
 public:
  RandomPlayers(Stage& stage, unsigned seed) : stage_(stage), random_(seed) {}

  void act() {
    stage_.source = static_cast<SourceId>(source::first_device + below(3));
    stage_.channel = below(4);
    const int choice = below(100);
    if (choice < 35) {
      press(56 + below(12));
    } else if (choice < 60) {
      stage_.off(56 + below(12));
    } else if (choice < 72) {
      const int pedal = below(2) == 0 ? cc::sustain : cc::sostenuto;
      stage_.control(pedal, below(128));
      pedals_.emplace(stage_.source, stage_.channel, pedal);
    } else if (choice < 80) {
      stage_.run(below(20) / 1000.0);
      stage_.engine.free_retired();
    } else {
      disturb();
    }
  }

  /// Only what a player would do: no panic, and no "all notes off".
  void let_go() {
    for (const auto& [from, channel, key] : keys_) {
      stage_.source = from;
      stage_.channel = channel;
      stage_.off(key);
    }
    for (const auto& [from, channel, pedal] : pedals_) {
      stage_.source = from;
      stage_.channel = channel;
      stage_.control(pedal, 0);
    }
  }

  Patch any_patch() {
    Patch patch = below(4) == 0 ? probe_patch("note.velocity") : sine_patch(0.002, 0.05);
    patch.header.mode = static_cast<PlayMode>(below(3));
    patch.header.voices = 1 + below(12);
    patch.header.glide_seconds = 0.05F * static_cast<float>(below(2));
    return patch;
  }

 private:
  using Held = std::set<std::tuple<SourceId, int, int>>;

  int below(int limit) { return static_cast<int>(random_() % limit); }

  void press(int key) {
    stage_.on(key, 1 + below(127));
    keys_.emplace(stage_.source, stage_.channel, key);
  }

  void unplug() {
    stage_.send(event::SourceLost{});
    const auto its = [&](const auto& held) { return std::get<0>(held) == stage_.source; };
    std::erase_if(keys_, its);
    std::erase_if(pedals_, its);
  }

  /// More keys at once than a part keeps track of.
  void overflow() {
    for (stage_.channel = 0; stage_.channel < 5; ++stage_.channel) {
      for (int key = 0; key < midi_keys; ++key) press(key);
    }
  }

  void disturb() {
    const int part = below(3);
    constexpr std::array switches{65, 67, 68, 84, 120, 121, 123, 126, 127};
    switch (below(12)) {
      case 0:
        return unplug();
      case 1:
        stage_.change_patch(part, any_patch(), below(4));
        return;
      case 2:
        return stage_.message(status::program, below(128));
      case 3:
        return stage_.set(Target::Kind::mode, static_cast<float>(below(3)), part);
      case 4:
        return stage_.set(Target::Kind::voices, static_cast<float>(below(12)), part);
      case 5:
        return stage_.set(Target::Kind::transpose, static_cast<float>(below(200) - 100), part);
      case 6:
        return stage_.rpn(below(7), below(6), below(128));
      case 7:
        return stage_.bend(below(16384) - 8192);
      case 8:
        return stage_.send(event::PartNote{static_cast<std::uint8_t>(part), 60.5F, 1, 0.05F});
      case 9:
        if (below(12) == 0) overflow();
        return;
      default:
        return stage_.control(switches[below(switches.size())], 56 + below(12));
    }
  }

  Stage& stage_;
  std::mt19937 random_;
  Held keys_;
  Held pedals_;
};

/// Half a second of any MIDI at all, with every event at a frame of its own choosing.
Samples noise_of_events(int period) {
  Patch patch = sine_patch();
  patch.effect("echo", "delay", {{"in", "voices"}, {"sync", "1/16"}, {"feedback", 0.3}});
  Stage stage(patch);
  stage.add_part(1, sine_patch(), {.listen = PartSettings::Listen::mpe});
  std::mt19937 random(7);
  constexpr std::uint32_t frames = 24000;
  std::vector<Event> song;
  for (std::uint32_t frame = 0; frame < frames; frame += random() % 40) {
    const auto byte = [&](unsigned base) {
      return static_cast<std::uint8_t>(base + random() % 128);
    };
    song.push_back({frame, source::jack_midi, event::Midi{byte(128), byte(0), byte(0)}});
    if (random() % 4 == 0) song.push_back({frame, source::osc, event::PartNote{0, 60, 1, 0.01F}});
    if (auto* midi = std::get_if<event::Midi>(&song.back().body);
        midi != nullptr && status::kind_of(midi->status) == status::program) {
      midi->status = status::clock;
    }
  }

  Recording sound{Samples(frames), Samples(frames)};
  auto next = song.begin();
  for (std::uint32_t start = 0; start < frames; start += period) {
    const std::uint32_t end = std::min(frames, start + period);
    const auto first = next;
    for (; next != song.end() && next->frame < end; ++next) next->frame -= start;
    stage.engine.process({.frames = static_cast<int>(end - start),
                          .events = {first, next},
                          .output = {&sound.left[start], &sound.right[start]}});
  }
  return sound.left;
}

}  // namespace

TEST_CASE("after random notes, pedals, patch changes, overflows and unplugs, letting go is silent",
          "[long]") {
  const unsigned seed = GENERATE(range(0U, 60U));
  CAPTURE(seed);
  Stage stage;
  RandomPlayers players(stage, seed);
  stage.add_part(1, players.any_patch(), on_channel(1));
  stage.add_part(2, players.any_patch(), {.listen = PartSettings::Listen::mpe});
  double loudest = 0;
  for (int round = 0; round < 4; ++round) {
    for (int i = 0; i < 200; ++i) players.act();
    loudest = std::max(loudest, peak(stage.run(0.12).left));
    players.let_go();
    stage.run(0.3);
    REQUIRE(stage.silent());
    REQUIRE(stage.engine.idle());
  }
  CHECK(loudest > 0);
  CHECK(loudest <= 1);
}

TEST_CASE("the same events give the same bits at any period") {
  const Samples reference = noise_of_events(128);
  CHECK(rms(reference) > 0.01);
  for (const int period : {1, 31, 32, 100, 8192}) {
    CAPTURE(period);
    CHECK(largest_difference(noise_of_events(period), reference) == 0);
  }
}

TEST_CASE("an event takes effect at the first block that starts at or after it") {
  const std::uint32_t frame = GENERATE(0U, 1U, 64U, 65U);
  Stage stage(probe_patch("note.velocity"));
  const Event note{frame, source::jack_midi, event::Midi{0x90, 60, 127}};
  Recording sound{Samples(128), Samples(128)};
  stage.engine.process(
      {.frames = 128, .events = {&note, 1}, .output = {sound.left.data(), sound.right.data()}});
  const auto first =
      std::find_if(sound.left.begin(), sound.left.end(), [](float sample) { return sample != 0; });
  CHECK((first - sound.left.begin()) / block_frames == (frame + block_frames - 1) / block_frames);
}

}  // namespace racksynth::test
