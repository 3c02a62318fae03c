// Real pieces through the running daemon, beside `racksynth render` of the same.
#include <jack/midiport.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "e2e/jack/stage.hpp"
#include "engine/midi/numbers.hpp"
#include "io/midi_file.hpp"
#include "io/sound_file.hpp"

namespace racksynth::test {
namespace {

/// Sends a song's channel messages to midi_in, each at its own frame.
class JackSequencer {
 public:
  JackSequencer(const std::string& server, const Song& song)
      : unplayed_(song.events), probe_(server, "sequencer") {
    probe_.activate(*this);
    probe_.connect("sequencer:out", "racksynth:midi_in");
  }
  JackSequencer(const JackSequencer&) = delete;
  JackSequencer& operator=(const JackSequencer&) = delete;
  ~JackSequencer() { jack_deactivate(probe_.client()); }

  void start() { playing_ = true; }
  /// The host stopped the server for so long that the daemon may have played on unheard.
  [[nodiscard]] bool stalled() const { return stalled_; }

  void process(jack_nframes_t frames) {
    void* buffer = jack_port_get_buffer(port_, frames);
    jack_midi_clear_buffer(buffer);
    const jack_time_t before = std::exchange(last_cycle_, jack_get_time());
    if (!playing_) return;
    constexpr jack_time_t stall_microseconds = 200'000;
    if (before != 0 && last_cycle_ - before > stall_microseconds) stalled_ = true;
    for (; !unplayed_.empty(); unplayed_ = unplayed_.subspan(1)) {
      const std::int64_t offset = std::llround(unplayed_.front().seconds * rate_) - frame_;
      if (offset >= frames) break;
      if (const auto* midi = std::get_if<event::Midi>(&unplayed_.front().body)) {
        const std::array<std::uint8_t, 3> bytes{midi->status, midi->data1, midi->data2};
        jack_midi_event_write(buffer, offset, bytes.data(), 1 + status::data_bytes(midi->status));
      }
    }
    frame_ += frames;
  }

 private:
  std::span<const SongEvent> unplayed_;
  std::int64_t frame_ = 0;
  jack_time_t last_cycle_ = 0;
  std::atomic<bool> playing_ = false;
  std::atomic<bool> stalled_ = false;
  JackProbe probe_;
  double rate_ = probe_.rate();
  jack_port_t* port_ = probe_.add_port("out", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput);
};

SampleView from_first_sound(SampleView samples) {
  return {std::find_if(samples.begin(), samples.end(), [](float x) { return x != 0; }),
          samples.end()};
}

// Live, a program change takes time, and a loaded machine would shed.
const std::string song_rig =
    "format = 1\n[audio]\nshedding = false\nthreads = 1\n"
    "[[part]]\npatch = 'sine'\nvoices = 64\nprogram_changes = false\n";

Samples rendered_song(const std::string& rig, const std::filesystem::path& file) {
  const ScratchDir folder;
  folder.write("patches/sine.toml", sine_patch_text);
  const auto wav = folder.path() / "song.wav";
  REQUIRE(run_to_end({program_path(), "render", "--config", folder.write("rig.toml", rig), file,
                      "-o", wav, "--tail", "0.5"})
              .status == 0);
  return read_sound_file(wav, {}, std::size_t{1} << 30U).channels[0];
}

/// Nothing if the host stalled meanwhile.
std::optional<Samples> try_playing(const std::string& rig, const Song& song, bool freewheel) {
  JackStage stage(rig, {.period = 1024});
  JackRecorder recorder(stage.jack.name());
  JackSequencer sequencer(stage.jack.name(), song);
  recorder.start(song.seconds + 2);
  sequencer.start();
  if (freewheel) REQUIRE(jack_set_freewheel(recorder.probe().client(), 1) == 0);
  Samples recorded = recorder.finish();
  const bool stalled = sequencer.stalled();
  if (freewheel) REQUIRE(jack_set_freewheel(recorder.probe().client(), 0) == 0);
  if (stalled) return std::nullopt;
  return recorded;
}

Samples played_song(const std::string& rig, const std::filesystem::path& file, bool freewheel) {
  const Song song = read_midi_file(file);
  std::optional<Samples> played;
  REQUIRE(eventually([&] { return (played = try_playing(rig, song, freewheel)).has_value(); }));
  return played.value_or(Samples{});
}

}  // namespace

TEST_CASE("a real piece played into the daemon gives the very samples that render does") {
  const auto folder = shared_data("smf-multichannel-cc0");
  if (!folder) return;
  // Five seconds in real time, and a minute and a half with the pedal as fast as it will go.
  const bool freewheel = GENERATE(false, true);
  const auto file = *folder / (freewheel ? "maybe.mid" : "game-over.mid");
  const Samples rendered = rendered_song(song_rig, file);
  const SampleView expected = from_first_sound(rendered);
  REQUIRE(rms(expected) > 0.01);

  const Samples played = played_song(song_rig, file, freewheel);
  const SampleView heard = from_first_sound(played);
  REQUIRE(heard.size() >= expected.size());
  const auto difference = std::mismatch(expected.begin(), expected.end(), heard.begin()).first;
  CAPTURE(file);
  CHECK(difference - expected.begin() == std::ssize(expected));
}

// Free-running oscillators have been running for longer in the daemon, so the samples differ.
TEST_CASE("on the multi-channel rig, a piece is as loud live as rendered, second by second",
          "[long]") {
  const auto folder = shared_data("smf-multichannel-cc0");
  if (!folder) return;
  const std::string rig = contents_of(source_dir() / "config/rigs/multi-channel.toml");
  const auto file = *folder / "mine-all-mine.mid";
  const Samples rendered = rendered_song(rig, file);
  const Samples played = played_song(rig, file, true);
  const SampleView expected = from_first_sound(rendered);
  const SampleView heard = from_first_sound(played);
  REQUIRE(heard.size() >= expected.size());

  constexpr std::size_t second = 48000;
  for (std::size_t at = 0; at + second <= expected.size(); at += second) {
    CAPTURE(at / second);
    const double level = rms(expected.subspan(at, second));
    CHECK_THAT(decibels(rms(heard.subspan(at, second)) / level), WithinAbs(0, 1.5));
  }
}

}  // namespace racksynth::test
