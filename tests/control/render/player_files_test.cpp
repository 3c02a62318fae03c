// The public player tests, each held to what its text events say that a listener should hear.
#include <algorithm>
#include <cmath>

#include "control/files/scratch_home.hpp"
#include "control/render/song_player.hpp"
#include "support/catch.hpp"
#include "support/spectrum.hpp"

namespace racksynth::test {
namespace {

using Pitches = std::vector<double>;

/// Low, to be quick; the files' highest note is under 2.5 kHz.
constexpr int listening_rate = 8000;

Pitches c_major(double offset = 0) {
  Pitches scale{60, 62, 64, 65, 67, 69, 71, 72};
  for (double& pitch : scale) pitch += offset;
  return scale;
}

Pitches steps_from(double first, double step, int count) {
  Pitches pitches;
  for (int i = 0; i < count; ++i) pitches.push_back(first + step * i);
  return pitches;
}

/// One file on a sine wave, with a wheel that raises the pitch by General MIDI's half semitone.
class Listening {
 public:
  explicit Listening(const std::filesystem::path& file, double at_most_seconds = 60)
      : song_(read_midi_file(file)) {
    const ScratchHome home;
    Rig rig;
    rig.parts[0].settings.program_changes = false;
    rig.parts[0].patch.name = home.write("sine.toml", R"(voice_out = "amp"
        voice.osc = { type = "vco", wave = "sine", level = 0.1, mod.pitch = { midi.wheel = 0.5 } }
        voice.amp = { type = "adsr", in = "osc", attack = 0.002, release = 0.01 })");
    song_.seconds = std::min(song_.seconds, at_most_seconds);
    SongPlayer(rig, {.rate = listening_rate, .period = 1024})
        .play(song_, 0.1, [this](SampleView left, SampleView /*right*/) {
          sound_.insert(sound_.end(), left.begin(), left.end());
        });
  }

  [[nodiscard]] double seconds() const { return song_.seconds; }
  [[nodiscard]] SampleView between(double from, double to) const {
    return SampleView(sound_).subspan(std::lround(from * listening_rate),
                                      std::lround((to - from) * listening_rate));
  }
  [[nodiscard]] double pitch(double from, double to) const {
    return 69 + cents(strongest_hz(between(from, to), listening_rate), 440) / 100;
  }
  [[nodiscard]] bool ends_silent() const {
    return peak(between(seconds() + 0.05, seconds() + 0.1)) == 0;
  }

  /// These notes and no others.
  void expect_chord(double from, double to, const Pitches& pitches) const {
    CAPTURE(from, pitches);
    std::vector<double> wanted;
    for (const double each : pitches) {
      wanted.push_back(key_hz(each));
      CHECK(amplitude_at(between(from, to), wanted.back(), listening_rate) > 0.05);
    }
    CHECK(strongest_other(between(from, to), wanted, 4000, listening_rate) < 1e-4);
  }

  /// A note each half second.
  void expect_melody(double start, const Pitches& pitches) const {
    for (const double each : pitches) {
      CAPTURE(start);
      CHECK_THAT(pitch(start + 0.05, start + 0.48), WithinAbs(each, 0.002));
      CHECK(strongest_other(between(start + 0.05, start + 0.48), {key_hz(each)}, 4000,
                            listening_rate) < 1e-4);
      start += 0.5;
    }
  }

 private:
  Song song_;
  Samples sound_;
};

class PlayerFiles {
 public:
  [[nodiscard]] bool absent() const { return !folder_; }
  [[nodiscard]] std::filesystem::path path(const std::string& name) const {
    return folder_.value_or("") / ("test-" + name + ".mid");
  }
  [[nodiscard]] Listening hear(const std::string& name, double at_most_seconds = 60) const {
    return Listening(path(name), at_most_seconds);
  }

 private:
  std::optional<std::filesystem::path> folder_ = shared_data("smf-player-tests");
};

}  // namespace

TEST_CASE_METHOD(PlayerFiles,
                 "every file that promises a C major scale plays one, damaged or not") {
  if (absent()) return;
  std::vector<std::string> names{"c-major-scale",
                                 "corrupt-file-extra-byte",
                                 "corrupt-file-missing-byte",
                                 "non-midi-track",
                                 "running-status-metaevent",
                                 "running-status-sysex",
                                 "smpte-offset",
                                 "vlq-2-byte",
                                 "vlq-3-byte",
                                 "vlq-4-byte",
                                 "rpn-00-02-coarse-tuning",
                                 "sysex-7f-04-04-master-coarse-tuning"};
  for (const char* message : {"all", "f1-xx", "f2-xx-xx", "f3-xx", "f4", "f5", "f6", "f8", "f9",
                              "fa", "fb", "fc", "fd", "fe"}) {
    names.push_back(std::string("illegal-message-") + message);
  }
  for (const std::string& name : names) {
    CAPTURE(name);
    const Listening heard = hear(name);
    heard.expect_melody(0, c_major());
    CHECK(heard.seconds() == 4);
    CHECK(heard.ends_silent());
  }
}

TEST_CASE_METHOD(PlayerFiles, "two tracks play together, except in format 2") {
  if (absent()) return;
  for (const char* name : {"2-tracks-type-0", "2-tracks-type-1"}) {
    const Listening heard = hear(name);
    for (int i = 0; i < 8; ++i) {
      heard.expect_chord(0.55 + 0.5 * i, 0.98 + 0.5 * i, {c_major()[i], c_major(1)[i]});
    }
  }
  const Listening in_turn = hear("2-tracks-type-2");
  in_turn.expect_melody(0.5, c_major());
  in_turn.expect_melody(5, c_major(1));
}

TEST_CASE_METHOD(PlayerFiles,
                 "chords sound whole however they are spread over tracks and channels") {
  if (absent()) return;
  const Pitches white{60, 62, 64, 65, 67, 69, 71, 72, 74, 76, 77, 79};
  const Listening heard = hear("multichannel-chords-" + std::to_string(GENERATE(0, 1, 2, 3)));
  for (int i = 0; i < 8; ++i) {
    heard.expect_chord(0.05 + 0.5 * i, 0.48 + 0.5 * i, {white[i], white[i + 2], white[i + 4]});
  }
  CHECK(heard.ends_silent());
}

TEST_CASE_METHOD(PlayerFiles, "velocity, the damper and portamento are heard") {
  if (absent()) return;
  const Listening velocities = hear("note-on-velocity");
  double before = 0;
  for (int i = 0; i < 9; ++i) {
    const double level = peak(velocities.between(0.1 + 0.5 * i, 0.4 + 0.5 * i));
    CHECK(level > before);
    before = level;
  }

  const Listening damper = hear("control-40-damper");
  damper.expect_melody(0, {60, 64, 67, 72});
  damper.expect_chord(6.6, 7.4, {60, 64, 67, 72});
  CHECK(peak(damper.between(7.55, 8)) == 0);

  const Listening portamento = hear("control-41-portamento");
  // The top note of the chord is there at once, and the second time only after a glide.
  CHECK(amplitude_at(portamento.between(1.5, 1.6), key_hz(72), listening_rate) > 0.09);
  CHECK(amplitude_at(portamento.between(6, 6.1), key_hz(72), listening_rate) < 0.001);
  portamento.expect_chord(6.16, 6.49, {60, 64, 67, 72});
  CHECK_THAT(hear("control-54-portamento-control").pitch(0.46, 0.56), WithinAbs(54, 0.2));
}

TEST_CASE_METHOD(PlayerFiles, "bend and wheel ranges are those that the files announce") {
  if (absent()) return;
  const Listening bends = hear("rpn-00-00-pitch-bend-range");
  const Listening wheel = hear("rpn-00-05-modulation-depth-range");
  const Pitches bend_ranges{2, 0.64, 12, 24, 36};
  const Pitches wheel_ranges{0.5, 0.25, 2, 12, 24};
  for (int i = 0; i < 5; ++i) {
    CAPTURE(i);
    CHECK_THAT(bends.pitch(6 * i + 1.55, 6 * i + 1.74), WithinAbs(60 - bend_ranges[i], 0.05));
    CHECK_THAT(bends.pitch(6 * i + 3.8, 6 * i + 3.99), WithinAbs(60 + bend_ranges[i], 0.01));
    CHECK_THAT(wheel.pitch(3.5 * i + 1.7, 3.5 * i + 2.9), WithinAbs(60 + wheel_ranges[i], 0.01));
  }
}

TEST_CASE_METHOD(PlayerFiles, "the tuning files give quarter tones and their funny scales") {
  if (absent()) return;
  hear("rpn-00-01-fine-tuning").expect_melody(0, steps_from(64, 0.5, 25));
  hear("sysex-7f-04-03-master-fine-tuning").expect_melody(0, steps_from(59, 0.5, 5));
  hear("sysex-gs-40-1x-4x-scale-tuning").expect_melody(0, {60.63, 59.36, 60.63});

  const Listening scales = hear("sysex-7x-08-0x-scale-tuning");
  scales.expect_melody(0, steps_from(60, 1, 13));
  Pitches funny = steps_from(60, 1, 13);
  for (std::size_t i = 0; i < funny.size(); ++i) funny[i] += i % 2 == 0 ? 0.62 : -0.62;
  for (const double start : {6.5, 13.5, 20.5, 27.5}) scales.expect_melody(start, funny);
}

TEST_CASE_METHOD(PlayerFiles,
                 "files for General MIDI sounds play their notes on the patch there is") {
  if (absent()) return;
  for (const char* set : {"gm", "gm2", "gs", "xg", "microsoft-gs-wavetable-synth"}) {
    const Listening heard = hear(std::string("all-") + set + "-sounds", 6);
    heard.expect_melody(2.75, {60});
    heard.expect_chord(4.3, 4.7, {60, 64, 67, 72});
  }
  hear("all-gm-percussion", 3).expect_melody(0, {27, 27, 27});
  hear("control-00-20-bank-select").expect_melody(3, {60, 64, 67, 72});
  hear("sysex-gs-40-1x-15-drum-part-change").expect_melody(3, {48, 52, 55, 60});
  hear("gm2-doggy-78-00-38-4c").expect_melody(0, {76, 76, 76});
  hear("xg-doggy-7e-00-00-54").expect_melody(0, {84, 84, 84});
  for (const char* name : {"gm2-doggy-79-01-7b", "gs-doggy-01-00-7b", "xg-doggy-40-00-30"}) {
    hear(name).expect_melody(0, {60, 60, 60});
  }
  CHECK_THAT(hear("karaoke-kar").pitch(0.05, 0.45), WithinAbs(64, 0.002));
}

TEST_CASE_METHOD(PlayerFiles, "silence lasts as long as the file says") {
  if (absent()) return;
  const auto is_silence_of = [&](const std::string& name, double seconds) {
    CAPTURE(name);
    const Listening heard = hear(name);
    CHECK(heard.seconds() == seconds);
    CHECK(peak(heard.between(0, seconds + 0.1)) == 0);
  };
  is_silence_of("empty", 0);
  for (const char* name :
       {"silence-all-notes-off", "silence-end-of-track", "silence-text-metaevent"}) {
    is_silence_of(name, 5);
  }
  for (const char* name :
       {"control-7c-omni-mode-off", "control-7d-omni-mode-on", "control-7e-mono-mode-on",
        "control-7f-poly-mode-on", "sysex-7e-06-01-id-request", "sysex-7e-09-01-gm1-enable",
        "sysex-7e-09-02-gm-disable", "sysex-7e-09-03-gm2-enable"}) {
    is_silence_of(name, 0.5);
  }
  const Listening padded = hear("track-length");
  padded.expect_melody(0, {60});
  CHECK(padded.seconds() == 1.5);
}

TEST_CASE_METHOD(PlayerFiles, "the two files past repair are refused with the cause") {
  if (absent()) return;
  CHECK_THROWS_WITH(read_midi_file(path("empty-file")), ContainsSubstring("is empty"));
  CHECK_THROWS_WITH(read_midi_file(path("not-a-midi-file")),
                    ContainsSubstring("not a Standard MIDI"));
}

}  // namespace racksynth::test
