// What other threads may see of the engine. The audio thread writes it and never waits for them.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <span>

#include "engine/engine.hpp"
#include "engine/play/rack.hpp"

namespace racksynth {

class Readouts {
 public:
  explicit Readouts(double rate) : rate_(rate) {}

  // The audio thread.
  void add_block(const StereoBlock& output);
  void end_cycle(Rack& rack, int frames);

  // Any thread. Each figure is whole, but two of them may be from different cycles.
  [[nodiscard]] EngineStatus status() const;
  [[nodiscard]] bool idle() const { return idle_.load(std::memory_order_relaxed); }
  void read_scope(std::span<float> left, std::span<float> right) const;

 private:
  struct SharedMeter {
    void update(Meter peak, float fall);
    [[nodiscard]] Meter read() const;

    std::atomic<float> left = 0;
    std::atomic<float> right = 0;
  };
  struct SharedPart {
    std::atomic<int> voices = 0;
    SharedMeter peak;
  };
  /// Twice what may be read, so that the writer does not catch up with a reader.
  static constexpr std::size_t scope_size = 2 * Engine::scope_frames;

  double rate_;
  Meter cycle_peak_;
  std::array<SharedPart, max_parts> parts_;
  SharedMeter peak_;
  std::atomic<float> limiter_gain_ = 1;
  std::atomic<float> beats_per_minute_ = 120;
  std::atomic<std::uint64_t> resets_ = 0;
  std::atomic<std::uint64_t> frames_ = 0;
  std::atomic<bool> idle_ = true;
  std::atomic<std::size_t> scope_written_ = 0;
  std::array<std::atomic<std::uint64_t>, scope_size> scope_{};  ///< Both samples of each frame.
};

}  // namespace racksynth
