// The hub's way to the live engine. Any thread but the audio thread.
#pragma once

#include <atomic>
#include <chrono>

#include "control/osc/hub.hpp"
#include "io/live/live_audio.hpp"

namespace racksynth {

class LiveLink final : public EngineLink {
 public:
  explicit LiveLink(LiveAudio& audio) : audio_(audio) {}

  /// An engine for `rate` has been given its patches. Until then JACK does not count as connected.
  void set_ready_rate(int rate) { ready_rate_ = rate; }

  void send(const Event& event) override;
  void send_note(const Event& event, std::chrono::steady_clock::time_point arrival) override;
  void measure(Status& status) const override;
  [[nodiscard]] std::uint64_t frames() const override;
  [[nodiscard]] Levels levels() const override;
  void read_scope(std::span<float> left, std::span<float> right) const override;

 private:
  LiveAudio& audio_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  std::atomic<int> ready_rate_ = 0;
};

}  // namespace racksynth
