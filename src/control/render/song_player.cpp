#include "control/render/song_player.hpp"

#include <algorithm>
#include <cmath>

#include "engine/handover.hpp"
#include "engine/midi/numbers.hpp"
#include "io/log.hpp"

namespace racksynth {
namespace {

constexpr float song_silence = 1e-5F;  // -100 dBFS.

bool is_program_change(const SongEvent& each) {
  const auto* midi = std::get_if<event::Midi>(&each.body);
  return midi != nullptr && status::kind_of(midi->status) == status::program;
}

}  // namespace

SongPlayer::SongPlayer(const Rig& rig, const Options& options)
    : rig_(rig),
      library_(default_state_dir(), rig.library),
      period_(options.period),
      engine_({.rate = static_cast<double>(options.rate),
               .threads = options.threads,
               .shedding = false}),
      left_(options.period),
      right_(options.period) {
  install_rig(engine_, rig_, library_, options.overrides);
}

std::int64_t SongPlayer::frames_in(double seconds) const {
  return std::llround(seconds * engine_.rate());
}

void SongPlayer::play(const Song& song, std::optional<double> tail_seconds, const Sink& sink) {
  unplayed_ = song.events;
  run_until(frames_in(song.seconds + tail_seconds.value_or(0)), sink);
  if (!tail_seconds) ring_out(sink);
}

void SongPlayer::run_until(std::int64_t end_frame, const Sink& sink) {
  while (frame_ < end_frame) {
    for (; !unplayed_.empty() && frames_in(unplayed_.front().seconds) <= frame_;
         unplayed_ = unplayed_.subspan(1)) {
      engine_.handle({.source = source::file, .body = unplayed_.front().body});
      serve_engine();
    }
    const int frames =
        gather_events(static_cast<int>(std::min(period_ - frame_ % period_, end_frame - frame_)));
    engine_.process({.frames = frames, .events = events_, .output = {left_.data(), right_.data()}});
    serve_engine();
    frame_ += frames;
    sink(std::span(left_).first(frames), std::span(right_).first(frames));
  }
}

int SongPlayer::gather_events(int frames) {
  events_.clear();
  for (; !unplayed_.empty(); unplayed_ = unplayed_.subspan(1)) {
    const std::int64_t offset = frames_in(unplayed_.front().seconds) - frame_;
    if (offset >= frames) break;
    // The cycle ends here, so that the patch is loaded before the next note.
    if (is_program_change(unplayed_.front())) return static_cast<int>(offset);
    events_.push_back({static_cast<std::uint32_t>(offset), source::file, unplayed_.front().body});
  }
  return frames;
}

void SongPlayer::ring_out(const Sink& sink) {
  // Quiet frames are held back until something follows them, as an echo may.
  std::vector<float> left;
  std::vector<float> right;
  const Sink trim = [&](std::span<const float> more_left, std::span<const float> more_right) {
    std::size_t audible = 0;
    for (std::size_t i = 0; i < more_left.size(); ++i) {
      left.push_back(more_left[i]);
      right.push_back(more_right[i]);
      if (std::max(std::abs(left.back()), std::abs(right.back())) > song_silence) {
        audible = left.size();
      }
    }
    if (audible == 0) return;
    sink(std::span(left).first(audible), std::span(right).first(audible));
    left.erase(left.begin(), left.begin() + static_cast<std::ptrdiff_t>(audible));
    right.erase(right.begin(), right.begin() + static_cast<std::ptrdiff_t>(audible));
  };

  constexpr std::int64_t frames_between_looks = 1024;
  const std::int64_t last_frame = frame_ + frames_in(longest_tail_seconds);
  do {
    run_until(std::min(frame_ + frames_between_looks, last_frame), trim);
  } while (frame_ < last_frame && !engine_.idle());
  if (left.empty() && !engine_.idle()) {
    log::warning("still sounding {} s after the song's end; --tail sets the length",
                 longest_tail_seconds);
  }
}

void SongPlayer::serve_engine() {
  if (!engine_.needs_attention()) return;
  while (const std::optional<Notice> notice = engine_.next_notice()) {
    if (const auto* change = std::get_if<notice::ProgramChange>(&*notice)) {
      change_program(*change);
    } else if (const auto* blown = std::get_if<notice::BlewUp>(&*notice)) {
      log::warning("{} blew up at {:.2f} s and was reset",
                   blown->part == master_part ? "a master effect"
                                              : fmt::format("a voice of part {}", blown->part + 1),
                   static_cast<double>(frame_) / engine_.rate());
    }
  }
  engine_.free_retired();
}

void SongPlayer::change_program(const notice::ProgramChange& change) {
  try {
    if (const auto patch = patch_for_program(rig_.parts[change.part], library_, change.bank_high,
                                             change.bank_low, change.program)) {
      auto instrument = compile(load_rig_patch(*patch, library_).spec,
                                compile_options(rig_, change.part, engine_.rate()));
      engine_.handle(hand_over(
          PatchChange{change.part, std::move(instrument), ++generation_, change.request}));
      return;
    }
    log::warning("part {} has no patch for program {} of bank {}/{}", change.part + 1,
                 change.program, change.bank_high, change.bank_low);
  } catch (const InputError& error) {
    log::warning("part {} keeps its patch: {}", change.part + 1, error.what());
  }
  engine_.handle({.body = event::KeepPatch{change.part, change.request}});
}

}  // namespace racksynth
