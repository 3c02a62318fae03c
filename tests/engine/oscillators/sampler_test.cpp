#include "oscillator_support.hpp"

namespace racksynth::test {
namespace {

Sound tone_sound(double hz, double seconds = 1, double rate = 48000) {
  return {.channels = {sine(hz, 1, seconds, rate)}, .rate = rate};
}

/// Holds 0.1 for a tenth of a second, then 0.2, and so on up to 1: its level tells the time.
Sound staircase_sound() {
  return {
      .channels = {sampled(48000, 48000, [](double t) { return std::floor(10 * t + 1) / 10; })}};
}

/// The level of a note of the staircase 0.05 s in, 0.15 s in and so on, in tenths.
std::vector<long> stairs_heard(Settings settings, const Sound& sound, int count) {
  settings.emplace_back("file", "a");
  const Samples heard =
      whole_note(lone("sampler", settings), 60, 0.1 * count, with_sounds({{"a", sound}})).left;
  std::vector<long> stairs(count);
  for (int n = 0; n < count; ++n) stairs[n] = std::lround(10 * heard[2400 + 4800 * n]);
  return stairs;
}

}  // namespace

TEST_CASE("Images and aliases are 60 dB down over two octaves each way") {
  const double file_rate = GENERATE(44100, 96000);
  const double fraction = GENERATE(0.02, 0.11, 0.2, 0.3, 0.41, 0.47);
  const double hz = fraction * file_rate;
  const auto options = with_sounds({{"a", tone_sound(hz, 0.4, file_rate)}});
  for (const float semitones :
       {-24.0F, -13.0F, -1.0F, 0.0F, 1.4F, 3.0F, 7.0F, 12.0F, 13.5F, 19.0F, 24.0F}) {
    CAPTURE(file_rate, hz, semitones);
    const Samples sound =
        held_note(lone("sampler", {{"file", "a"}}), 60 + semitones, 0.04, 0.02, options);
    const double heard_hz = hz * std::exp2(semitones / 12);
    const std::vector<double> wanted(heard_hz < 24000 ? 1 : 0, heard_hz);
    CHECK(decibels(strongest_other(sound, wanted, 24000)) < -60);
    if (fraction < 0.37 && heard_hz < 16000) {
      CHECK_THAT(decibels(amplitude_at(sound, heard_hz)), WithinAbs(0, 0.1));
    }
  }
}

TEST_CASE("A sound at its own pitch plays from its first frame, in its own channels") {
  const auto burst = [](double hz) {
    return sampled(4800, 48000, [hz](double t) {
      return std::sin(full_turn * hz * t) * std::sin(full_turn * 5 * t);
    });
  };
  const Sound sound{.channels = {burst(1000), burst(5000)}};
  const auto heard =
      whole_note(lone("sampler", {{"file", "a"}}), 60, 0.2, with_sounds({{"a", sound}}));
  CHECK(largest_difference(SampleView(heard.left).first(4800), sound.channels[0]) < 2e-3);
  CHECK(largest_difference(SampleView(heard.right).first(4800), sound.channels[1]) < 2e-3);
  CHECK(peak(SampleView(heard.left).subspan(4832)) == 0);
}

TEST_CASE("The root key is the patch's, or else the file's, or else middle C") {
  Sound sound = tone_sound(1000);
  const auto hz_at_middle_c = [&](Settings settings) {
    settings.emplace_back("file", "a");
    return strongest_hz(
        held_note(lone("sampler", settings), 60, 0.2, 0.01, with_sounds({{"a", sound}})));
  };
  CHECK_THAT(hz_at_middle_c({}), WithinRel(1000, 1e-5));
  sound.root_key = 48;
  CHECK_THAT(hz_at_middle_c({}), WithinRel(2000, 1e-5));
  CHECK_THAT(hz_at_middle_c({{"root", 72}}), WithinRel(500, 1e-5));
  CHECK_THAT(hz_at_middle_c({{"root", "c6"}}), WithinRel(250, 1e-5));
}

TEST_CASE("The loop is the patch's, or else the file's") {
  using Stairs = std::vector<long>;
  Sound sound = staircase_sound();
  CHECK(stairs_heard({{"start", 0.8}}, sound, 4) == Stairs{9, 10, 0, 0});
  CHECK(stairs_heard({{"start", 0.8}, {"loop", true}}, sound, 4) == Stairs{9, 10, 1, 2});
  CHECK(stairs_heard({{"start", 5}}, sound, 1) == Stairs{0});
  sound.loop = {4800, 14400};
  CHECK(stairs_heard({}, sound, 6) == Stairs{1, 2, 3, 2, 3, 2});
  CHECK(stairs_heard({{"loop", false}}, sound, 5) == Stairs{1, 2, 3, 4, 5});
  CHECK(stairs_heard({{"loop_end", 0.4}}, sound, 6) == Stairs{1, 2, 3, 4, 2, 3});
  CHECK(stairs_heard({{"loop_start", 0}, {"loop_end", 0.2}}, sound, 4) == Stairs{1, 2, 1, 2});
}

TEST_CASE("A loop is seamless and in tune at any speed, however short or odd its length") {
  const std::size_t length = GENERATE(101, 4801);
  const float semitones = GENERATE(-24.0F, 0.0F, 17.0F, 30.0F, 62.0F);
  CAPTURE(length, semitones);
  const double hz =
      48000.0 * std::round(static_cast<double>(length) / 101) / static_cast<double>(length);
  Sound sound = tone_sound(hz, 0.2);
  sound.loop = {333, 333 + length};
  const Samples heard = held_note(lone("sampler", {{"file", "a"}}), 60 + semitones, 0.7, 0.3,
                                  with_sounds({{"a", sound}}));
  const double heard_hz = hz * std::exp2(semitones / 12);
  CHECK(std::abs(cents(strongest_hz(heard), heard_hz)) < 0.1);
  CHECK(decibels(strongest_other(heard, {heard_hz}, 24000)) < -70);
}

TEST_CASE("A bend through every filter and past the Nyquist frequency does not click") {
  Sound sound = tone_sound(4800);
  sound.loop = {0, 4800};
  const Samples heard =
      bent_note(lone("sampler", {{"file", "a"}}), 60, 36, 0.5, with_sounds({{"a", sound}}));
  CHECK(decibels(low_band_peak(heard)) < -60);
  CHECK(decibels(peak(SampleView(heard).last(256))) < -60);
}

TEST_CASE("A note plays the first zone that holds its key and its velocity") {
  const Value zones = list_of(
      {table_of({{"file", "low"}, {"keys", list_of({0, "B3"})}, {"level", 0.5}}),
       table_of({{"file", "soft"}, {"keys", list_of({60, 71})}, {"velocities", list_of({1, 64})}}),
       table_of({{"file", "hard"}, {"keys", list_of({60, 71})}, {"root", 48}})});
  const auto options =
      with_sounds({{"low", tone_sound(200)}, {"soft", tone_sound(300)}, {"hard", tone_sound(500)}});
  const auto level_at = [&](float key, float velocity, double hz) {
    const Patch patch = lone("sampler", {{"zones", zones}});
    return amplitude_at(whole_note(patch, key, 0.2, options, velocity / 127).left, hz);
  };
  CHECK_THAT(level_at(59, 100, 200 / std::exp2(1.0 / 12)), WithinAbs(0.5, 0.01));
  CHECK_THAT(level_at(60, 64, 300), WithinAbs(1, 0.01));
  CHECK_THAT(level_at(60, 65, 1000), WithinAbs(1, 0.01));
  CHECK(peak(whole_note(lone("sampler", {{"zones", zones}}), 72, 0.05, options).left) == 0);
}

TEST_CASE("A mono retrigger starts the sound again while the old one fades") {
  const Sound rising{.channels = {sampled(48000, 48000, [](double t) { return t; })}};
  Player player(lone("sampler", {{"file", "a"}}), with_sounds({{"a", rising}}));
  const NoteId first = player.note_on(60);
  Samples heard = player.run(0.5).left;
  REQUIRE(player.instrument().move(first, {.id = NoteId{99}}, true));
  const Samples again = player.run(0.1).left;
  heard.insert(heard.end(), again.begin(), again.end());
  CHECK(largest_step(heard) < 0.003);
  CHECK_THAT(heard.back(), WithinAbs(0.1, 1e-3));
}

TEST_CASE("A sample phase-modulates an operator") {
  Patch patch;
  patch.voice("osc", "sampler", {{"file", "a"}});
  patch.voice("carrier", "operator", {{"in", "osc"}, {"frequency", 3000}});
  const Samples sound = held_note(patch, 60, 0.2, 0.01, with_sounds({{"a", tone_sound(200)}}));
  CHECK_THAT(amplitude_at(sound, 3200), WithinAbs(0.44005, 1e-3));  // J1(1)
}

TEST_CASE("A sampler's faults are refused with the cause") {
  const auto options = with_sounds({{"a", tone_sound(100)}});
  const auto refusal = [&](const Settings& settings) {
    return refusal_of(lone("sampler", settings), options);
  };
  const auto zone = [&](const Settings& fields) {
    return refusal({{"zones", list_of({table_of(fields)})}});
  };
  CHECK_THAT(refusal({}), ContainsSubstring("needs a \"file\" or \"zones\""));
  CHECK_THAT(refusal({{"file", 3}}), ContainsSubstring("in quotes"));
  CHECK_THAT(refusal({{"file", "a"}, {"loop_end", 4800}}), ContainsSubstring("length of 1"));
  CHECK_THAT(refusal({{"file", "a"}, {"loop_start", 1}}), ContainsSubstring("end after it starts"));
  CHECK_THAT(refusal({{"file", "a"}, {"loop", "yes"}}), ContainsSubstring("true or false"));
  CHECK_THAT(refusal({{"file", "a"}, {"root", "H2"}}), ContainsSubstring("a key must be"));
  CHECK_THAT(refusal({{"zones", "a"}}), ContainsSubstring("must be a list"));
  CHECK_THAT(zone({{"root", 60}}), ContainsSubstring("a zone needs"));
  CHECK_THAT(zone({{"file", "a"}, {"key", 3}}), ContainsSubstring("did you mean \"keys\""));
  CHECK_THAT(zone({{"file", "a"}, {"keys", list_of({70, 60})}}),
             ContainsSubstring("[lowest, highest]"));
}

TEST_CASE("Sounds count against the patch's memory") {
  CompileOptions options = with_sounds({{"a", tone_sound(100, 4)}});
  options.memory_limit_bytes = std::size_t{1} << 20U;
  CHECK_THAT(refusal_of(lone("sampler", {{"file", "a"}}), options), ContainsSubstring("memory"));
}

}  // namespace racksynth::test
