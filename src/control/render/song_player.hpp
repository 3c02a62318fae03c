// Plays a song through a rig offline, standing in for both the audio server and the daemon. All on
// one thread.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "control/files/rig_loader.hpp"
#include "engine/engine.hpp"
#include "io/midi_file.hpp"

namespace racksynth {

class SongPlayer {
 public:
  static constexpr double longest_tail_seconds = 30;

  struct Options {
    int rate = 48000;
    int period = 128;
    int threads = 1;
    std::vector<Override> overrides;  ///< For the patches that the rig starts with.
  };
  /// Receives the sound in order, in pieces of any length.
  using Sink = std::function<void(std::span<const float> left, std::span<const float> right)>;

  /// `rig` must outlast the player. Throws InputError if its patches cannot be loaded.
  SongPlayer(const Rig& rig, const Options& options);

  /// Plays on for `tail_seconds` after the last event, or with none until silence. A program
  /// change takes no time, and one that cannot be loaded is logged and leaves the old patch.
  void play(const Song& song, std::optional<double> tail_seconds, const Sink& sink);

  [[nodiscard]] std::int64_t frames_in(double seconds) const;

 private:
  void run_until(std::int64_t end_frame, const Sink& sink);
  void ring_out(const Sink& sink);
  /// Gathers the events of the next `frames`, and returns how many of them can be one cycle.
  int gather_events(int frames);
  void serve_engine();
  void change_program(const notice::ProgramChange& change);

  const Rig& rig_;
  Library library_;
  int period_;
  Engine engine_;
  Generation generation_ = 1;
  std::int64_t frame_ = 0;
  std::span<const SongEvent> unplayed_;
  std::vector<Event> events_;
  std::vector<float> left_;
  std::vector<float> right_;
};

}  // namespace racksynth
