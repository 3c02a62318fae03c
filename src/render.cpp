// `racksynth render`: a MIDI file through a patch or a rig, into a WAV file.
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>

#include "commands.hpp"
#include "control/files/toml.hpp"
#include "control/render/song_player.hpp"
#include "io/log.hpp"
#include "io/wav_writer.hpp"

namespace racksynth {
namespace {

std::atomic<bool> render_interrupted = false;

/// Turns the signals that would leave a part of a file behind into errors.
void catch_interruptions() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    const auto before = std::signal(number, [](int /*number*/) { render_interrupted = true; });
    if (before == SIG_IGN) std::signal(number, SIG_IGN);  // As under nohup.
  }
  std::signal(SIGXFSZ, SIG_IGN);
}

/// Drawn only on a terminal, and wiped when it goes.
class ProgressBar {
 public:
  explicit ProgressBar(std::int64_t frames) : total_(std::max<std::int64_t>(frames, 1)) {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() {
    if (shown_percent_ >= 0) std::fprintf(stderr, "\r%*s\r", width + 7, "");
  }

  void advance(std::size_t frames) {
    if (!visible_) return;
    done_ = std::min(total_, done_ + static_cast<std::int64_t>(frames));
    const auto percent = static_cast<int>(100 * done_ / total_);
    if (percent == shown_percent_) return;
    shown_percent_ = percent;
    const std::string bar(percent * width / 100, '#');
    std::fprintf(stderr, "\r[%-*s] %3d%%", width, bar.c_str(), percent);
  }

 private:
  static constexpr int width = 40;

  bool visible_ = isatty(STDERR_FILENO) != 0;
  std::int64_t total_;
  std::int64_t done_ = 0;
  int shown_percent_ = -1;
};

/// The value is TOML, except that a word needs no quotes.
Override override_from(const std::string& setting) {
  const Location where{"--set " + setting};
  const std::size_t equals = setting.find('=');
  if (equals == 0 || equals == std::string::npos || equals + 1 == setting.size()) {
    throw InputError(where, "expected PATH=VALUE, such as voice.filter.cutoff=500");
  }
  const std::string text = setting.substr(equals + 1);
  Override change{setting.substr(0, equals)};
  try {
    change.value = parse_toml("value = " + text, where.file).fields.front().value;
  } catch (const InputError&) {
    // TOML has no ".5" or "5.", but a command line should.
    char* end = nullptr;
    const double number = std::strtod(text.c_str(), &end);
    change.value = *end == '\0' && std::isfinite(number) ? number_value(number) : text_value(text);
  }
  change.value.where = where;
  return change;
}

Rig rig_to_render(const RenderOptions& options) {
  if (options.config) return read_rig(*options.config);
  Rig rig;
  rig.parts.front().patch = {options.patch.value_or("")};
  rig.parts.front().settings.program_changes = false;
  return rig;
}

void refuse_to_overwrite_inputs(const RenderOptions& options) {
  for (const std::string& input :
       {options.song, options.patch.value_or(""), options.config.value_or("")}) {
    std::error_code missing;
    if (std::filesystem::equivalent(input, options.output, missing)) {
      throw InputError({options.output}, "the output would overwrite this input");
    }
  }
}

}  // namespace

int render_command(const RenderOptions& options) {
  refuse_to_overwrite_inputs(options);
  const Rig rig = rig_to_render(options);
  const Song song = read_midi_file(options.song);
  for (const std::string& repair : song.repairs) log::warning("{}: {}", options.song, repair);

  SongPlayer::Options playing{options.rate, options.period,
                              options.threads.value_or(rig.audio.threads.value_or(1))};
  for (const std::string& setting : options.settings) {
    playing.overrides.push_back(override_from(setting));
  }
  SongPlayer player(rig, playing);
  if (player.frames_in(song.seconds +
                       options.tail_seconds.value_or(SongPlayer::longest_tail_seconds)) >
      WavWriter::max_frames) {
    throw InputError({options.song}, "at this rate the song is past a WAV file's limit of 4 GiB");
  }

  catch_interruptions();
  WavWriter wav(options.output, options.rate);
  ProgressBar progress(player.frames_in(song.seconds + options.tail_seconds.value_or(0)));
  player.play(song, options.tail_seconds,
              [&](std::span<const float> left, std::span<const float> right) {
                if (render_interrupted)
                  throw std::runtime_error("interrupted; nothing was written");
                wav.write(left, right);
                progress.advance(left.size());
              });
  wav.finish();
  return 0;
}

}  // namespace racksynth
