// `racksynth render`, from the command line to the bytes of the file.
#include <csignal>

#include "control/files/scratch_home.hpp"
#include "harness/process.hpp"
#include "io/midi_file/smf_builder.hpp"
#include "io/sound_file.hpp"
#include "support/catch.hpp"
#include "support/spectrum.hpp"

namespace racksynth::test {
namespace {

std::string sine_patch_text(int semitones) {
  return "voice_out = 'amp'\nvoice.amp = { type = 'adsr', in = 'osc', release = 0.1 }\n"
         "voice.osc = { type = 'vco', wave = 'sine', level = 0.1, pitch = " +
         std::to_string(semitones) + " }\n";
}

/// A4 for half a second, then program 1 and A4 again.
class RenderFolder : public ScratchHome {
 public:
  [[nodiscard]] Arguments command(Arguments arguments) const {
    arguments.insert(arguments.begin(), {program_path(), "render"});
    arguments.insert(arguments.end(), {"-o", output});
    return arguments;
  }

  [[nodiscard]] Samples render(const Arguments& arguments) const {
    const Finished finished = run_to_end(command(arguments));
    INFO(finished.output);
    REQUIRE(finished.status == 0);
    return load_sound_file(output, {}, std::size_t{1} << 28U)->channels.front();
  }

  [[nodiscard]] long file_count() const {
    return std::distance(std::filesystem::directory_iterator(path()), {});
  }

  std::string patch = write("sine.toml", sine_patch_text(0));
  std::string song = write("song.mid", smf_file(0, 96,
                                                {smf_bytes({0, 0x90, 69, 127, 96, 69, 0, 0, 0xC0, 1,
                                                            0, 0x90, 69, 127, 96, 69, 0})}));
  std::string output = path() / "out.wav";
};

double second_note_hz(const Samples& sound) {
  return strongest_hz(SampleView(sound).subspan(30000, 16000));
}

}  // namespace

TEST_CASE_METHOD(RenderFolder, "render writes float stereo from time zero to the end of the tail") {
  const Samples sound = render({patch, song, "--rate", "44100", "--tail", "0.5"});
  CHECK(sound.size() == 66150);
  CHECK(peak(SampleView(sound).first(32)) > 0);
  CHECK_THAT(strongest_hz(SampleView(sound).subspan(30000, 12000), 44100), WithinAbs(440, 0.01));
  const std::string bytes = contents_of(output);
  CHECK(bytes.substr(20, 4) == smf_bytes({3, 0, 2, 0}));
  CHECK(bytes.find("PEAK") == std::string::npos);
}

TEST_CASE_METHOD(RenderFolder, "with no --tail it ends at silence, but waits for a late echo") {
  CHECK_THAT(static_cast<double>(render({patch, song}).size()) / 48000, WithinAbs(1.1, 0.005));
  const std::string echo = write(
      "echo.toml",
      "out = 'echo'\n" + sine_patch_text(0) +
          "effect.echo = { type = 'delay', in = 'voices', time = 2, max_time = 2, feedback = 0 }");
  CHECK_THAT(static_cast<double>(render({echo, song}).size()) / 48000, WithinAbs(3.1, 0.005));
}

TEST_CASE_METHOD(RenderFolder, "a sound that never ends is stopped after 30 s") {
  const std::string held = write("held.mid", smf_file(0, 96, {smf_bytes({0, 0x90, 69, 127})}));
  CHECK(render({patch, held, "--rate", "8000"}).size() == 240'000);
}

TEST_CASE_METHOD(RenderFolder,
                 "--set takes numbers and words, and a mistake gets the nearest name") {
  const Samples sound =
      render({patch, song, "--set", "voice.osc.ratio=.5", "--set", "voice.osc.wave=saw"});
  CHECK_THAT(second_note_hz(sound), WithinAbs(220, 0.01));
  CHECK(amplitude_at(SampleView(sound).subspan(30000, 16000), 440) > 0.01);
  const Finished typo = run_to_end(command({patch, song, "--set", "voice.osc.pich=1"}));
  CHECK(typo.status == 1);
  CHECK_THAT(typo.output, ContainsSubstring("pitch"));
}

TEST_CASE_METHOD(RenderFolder, "--set reaches the top level of a patch and its macros") {
  write("sine.toml", sine_patch_text(0) + "macro.2.targets = { 'voice.osc.pitch' = [0, 24] }");
  const Samples sound = render({patch, song, "--set", "gain=2", "--set", "part.1.macro.2=0.5"});
  CHECK_THAT(amplitude_at(SampleView(sound).subspan(30000, 16000), 880), WithinRel(0.2, 0.001));
  for (const auto& [mistake, nearest] : {std::pair{"gian=2", "gain"}, {"macro.3=1", "macro.2"}}) {
    CHECK_THAT(run_to_end(command({patch, song, "--set", mistake})).output,
               ContainsSubstring(std::string("did you mean \"") + nearest));
  }
}

TEST_CASE_METHOD(RenderFolder, "a rig follows program changes, with the same bytes at any period") {
  write("high.toml", sine_patch_text(12));
  const std::string rig = write("rig.toml",
                                "set_list = ['sine.toml', 'high.toml']\n"
                                "[effect.hall]\ntype = 'reverb'\nin = 'parts'\nmix = 0.1\n"
                                "[[part]]\npatch = 'sine.toml'\n");
  CHECK_THAT(second_note_hz(render({"--config", rig, song})), WithinAbs(880, 0.5));
  const std::string bytes = contents_of(output);
  for (const char* period : {"17", "8192"}) {
    CHECK_FALSE(render({"--config", rig, song, "--period", period, "--threads", "2"}).empty());
    CHECK((contents_of(output) == bytes));
  }

  write("high.toml", "broken");
  CHECK_THAT(second_note_hz(render({"--config", rig, song})), WithinAbs(440, 0.5));
}

TEST_CASE_METHOD(RenderFolder,
                 "a failure leaves no file behind and spares the one that was there") {
  write("out.wav", "earlier");
  const long files = file_count();
  CHECK(run_to_end(command({patch, patch})).status == 1);

  // A file size limit stands in for a disk that fills up.
  Arguments limited = command({patch, song});
  limited.insert(limited.begin(), {"sh", "-c", R"(ulimit -f 100; exec "$@")", "sh"});
  const Finished full = run_to_end(limited);
  CHECK(full.status == 1);
  CHECK_THAT(full.output, ContainsSubstring("out.wav: cannot write"));

  Process slow(command({patch, song, "--tail", "3600", "--period", "1"}));
  REQUIRE(eventually([&] { return file_count() > files; }));
  CHECK(slow.stop(SIGTERM) == 1);

  CHECK(file_count() == files);
  CHECK(contents_of(output) == "earlier");
  output = song;
  CHECK_THAT(run_to_end(command({patch, song})).output, ContainsSubstring("overwrite"));
}

}  // namespace racksynth::test
