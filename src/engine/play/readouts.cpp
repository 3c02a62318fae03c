#include "engine/play/readouts.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace racksynth {
namespace {

constexpr auto relaxed = std::memory_order_relaxed;
constexpr double meter_fall_seconds = 0.15;
constexpr float meter_floor = 1e-6F;

using ScopeFrame = std::array<float, 2>;

}  // namespace

void Readouts::SharedMeter::update(Meter peak, float fall) {
  const auto follow = [fall](std::atomic<float>& shown, float level) {
    const float fallen = shown.load(relaxed) * fall;
    const float next = std::isfinite(level) ? std::max(level, fallen) : fallen;
    shown.store(next < meter_floor ? 0 : next, relaxed);
  };
  follow(left, peak.left);
  follow(right, peak.right);
}

Meter Readouts::SharedMeter::read() const { return {left.load(relaxed), right.load(relaxed)}; }

void Readouts::add_block(const StereoBlock& output) {
  cycle_peak_ = {std::max(cycle_peak_.left, peak_of(output.left)),
                 std::max(cycle_peak_.right, peak_of(output.right))};
  const std::size_t written = scope_written_.load(relaxed);
  std::atomic<std::uint64_t>* frames = &scope_[written % scope_size];
  for (int i = 0; i < block_frames; ++i) {
    frames[i].store(std::bit_cast<std::uint64_t>(ScopeFrame{output.left[i], output.right[i]}),
                    relaxed);
  }
  scope_written_.store(written + block_frames, std::memory_order_release);
}

void Readouts::end_cycle(Rack& rack, int frames) {
  const auto fall = static_cast<float>(std::exp(-frames / (meter_fall_seconds * rate_)));
  bool idle = rack.master().effects().idle();
  std::uint64_t resets = rack.master().effects().resets();
  for (int i = 0; i < max_parts; ++i) {
    Part& part = rack.part(i);
    parts_[i].voices.store(part.patches().sounding_voices(), relaxed);
    parts_[i].peak.update(part.strip().take_peak(), fall);
    resets += part.patches().resets();
    idle = idle && part.patches().idle() && !part.keyboard().has_waiting_notes();
  }
  peak_.update(std::exchange(cycle_peak_, {}), fall);
  limiter_gain_.store(rack.master().limiter_gain(), relaxed);
  beats_per_minute_.store(static_cast<float>(rack.tempo().beats_per_minute()), relaxed);
  resets_.store(resets, relaxed);
  frames_.store(frames_.load(relaxed) + static_cast<std::uint64_t>(frames), relaxed);
  idle_.store(idle, relaxed);
}

EngineStatus Readouts::status() const {
  EngineStatus status{.peak = peak_.read(),
                      .limiter_gain = limiter_gain_.load(relaxed),
                      .resets = resets_.load(relaxed),
                      .beats_per_minute = beats_per_minute_.load(relaxed),
                      .frames = frames_.load(relaxed)};
  for (int i = 0; i < max_parts; ++i) {
    status.parts[i] = {parts_[i].voices.load(relaxed), parts_[i].peak.read()};
    status.voices += status.parts[i].voices;
  }
  return status;
}

void Readouts::read_scope(std::span<float> left, std::span<float> right) const {
  const std::size_t count = std::min({left.size(), right.size(), Engine::scope_frames});
  const std::size_t first = scope_written_.load(std::memory_order_acquire) - count;
  for (std::size_t i = 0; i < count; ++i) {
    const auto frame = std::bit_cast<ScopeFrame>(scope_[(first + i) % scope_size].load(relaxed));
    left[i] = frame[0];
    right[i] = frame[1];
  }
}

}  // namespace racksynth
