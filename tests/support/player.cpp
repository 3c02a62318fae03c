#include "support/player.hpp"

#include <algorithm>
#include <cmath>

#include "engine/realtime.hpp"

namespace racksynth::test {

Player::Player(const PatchSpec& patch, const CompileOptions& options)
    : instrument_(compile(patch, options)) {}

NoteId Player::note_on(float key, float velocity) {
  const RealtimeScope realtime;
  const auto id = static_cast<NoteId>(++notes_);
  instrument_->start({.id = id, .key = key, .velocity = velocity});
  return id;
}

void Player::note_off(NoteId id) {
  const RealtimeScope realtime;
  instrument_->release(id);
}

void Player::set(std::string_view path, float value) {
  const auto knob = instrument_->info()->find_knob(path);
  if (!knob) throw std::invalid_argument("no parameter " + std::string(path));
  const RealtimeScope realtime;
  instrument_->set_knob(*knob, value);
}

Recording Player::run(double seconds) {
  return feed(Samples(std::lround(seconds * instrument_->rate())));
}

Recording Player::feed(SampleView left, SampleView right) {
  const std::size_t frames = (left.size() + block_frames - 1) / block_frames * block_frames;
  Recording recording{Samples(frames), Samples(frames)};
  const auto take = [](SampleView source, std::size_t start, MonoBlock& block) {
    block = {};
    if (start >= source.size()) return;
    std::copy_n(&source[start], std::min(block.size(), source.size() - start), block.begin());
  };

  const RealtimeScope realtime;
  for (std::size_t start = 0; start < frames; start += block_frames) {
    take(left, start, context.input.left);
    take(right, start, context.input.right);
    const StereoBlock& block = instrument_->render_block(context);
    std::copy(block.left.begin(), block.left.end(), &recording.left[start]);
    std::copy(block.right.begin(), block.right.end(), &recording.right[start]);
    context.beat += context.beats_per_minute / 60 * block_frames / instrument_->rate();
    context.frame += block_frames;
  }
  return recording;
}

Samples held_note(const PatchSpec& patch, float key, double seconds, double settle_seconds,
                  const CompileOptions& options) {
  Player player(patch, options);
  player.note_on(key);
  player.run(settle_seconds);
  return player.run(seconds).left;
}

double gain_db_at(const PatchSpec& patch, double hz, double amplitude, double rate) {
  Player player(patch, {.rate = rate});
  player.note_on(60);
  const Samples output = player.feed(sine(hz, amplitude, 0.4, rate)).left;
  const auto settled = SampleView(output).subspan(output.size() / 3, output.size() / 2);
  return decibels(amplitude_at(settled, hz, rate) / amplitude);
}

}  // namespace racksynth::test
