#include "engine/engine.hpp"

#include <algorithm>
#include <cmath>

#include "engine/midi/router.hpp"
#include "engine/play/rack.hpp"
#include "engine/play/readouts.hpp"

namespace racksynth {
namespace {

/// Far above any real signal, and far below what could overflow a filter.
constexpr float loudest_input = 16;

void take_input(const float* from, int offset, std::span<float> to) {
  if (from == nullptr) {
    std::fill(to.begin(), to.end(), 0.0F);
    return;
  }
  std::transform(from + offset, from + offset + to.size(), to.begin(), [](float sample) {
    return std::isfinite(sample) ? std::clamp(sample, -loudest_input, loudest_input) : 0.0F;
  });
}

void give_output(const StereoBlock& block, int first, int count, StereoOutput to, int offset) {
  if (to.left != nullptr) std::copy_n(block.left.begin() + first, count, to.left + offset);
  if (to.right != nullptr) std::copy_n(block.right.begin() + first, count, to.right + offset);
}

}  // namespace

/// A block is made when its first frame is wanted, from the events up to that frame and the input
/// before it. Nothing else is known for every period, and so the period cannot change the sound.
class Engine::Core {
 public:
  explicit Core(const SchedulerOptions& options)
      : rate(options.rate),
        scheduler(options),
        rack(rate, outbox),
        router(rate, rack, outbox),
        readouts(rate) {}

  void process(const Cycle& cycle) {
    const std::int64_t start = frame;
    rack.tempo().follow(cycle.transport, start);
    auto next = cycle.events.begin();
    const auto end = static_cast<std::uint32_t>(std::max(cycle.frames, 0));
    const auto handle_until = [&](std::uint32_t offset) {
      for (; next != cycle.events.end() && std::min(next->frame, end) <= offset; ++next) {
        router.handle(*next, start + std::min(next->frame, end));
      }
    };

    for (int done = 0; done < cycle.frames;) {
      const auto phase = static_cast<int>(frame % block_frames);
      if (phase == 0) {
        handle_until(static_cast<std::uint32_t>(done));
        router.prepare_block(frame);
        rack.render(scheduler, context_, cycle, mix_);
        readouts.add_block(mix_);
      }
      const int count = std::min(block_frames - phase, cycle.frames - done);
      exchange(cycle, done, phase, count);
      done += count;
      frame += count;
    }
    handle_until(end);
    outbox.flush();
    readouts.end_cycle(rack, static_cast<int>(end));
  }

  const double rate;
  Outbox outbox;  ///< Outlives those below, which leave what they own in it.
  Scheduler scheduler;
  Rack rack;
  Router router;
  Readouts readouts;
  std::int64_t frame = 0;
  int open_scopes = 0;

 private:
  /// Trades `count` frames at `offset` in the cycle for those at `phase` in the block.
  void exchange(const Cycle& cycle, int offset, int phase, int count) {
    take_input(cycle.input_left, offset, std::span(context_.input.left).subspan(phase, count));
    take_input(cycle.input_right, offset, std::span(context_.input.right).subspan(phase, count));
    give_output(mix_, phase, count, cycle.output, offset);
    for (int i = 0; i < max_parts; ++i) {
      if (cycle.part_outputs[i].left == nullptr && cycle.part_outputs[i].right == nullptr) continue;
      give_output(rack.part(i).strip().own_output(), phase, count, cycle.part_outputs[i], offset);
    }
  }

  BlockContext context_;
  StereoBlock mix_;
};

Engine::Engine(const SchedulerOptions& options) : core_(std::make_unique<Core>(options)) {}

Engine::~Engine() = default;

Engine::CycleScope::CycleScope(Engine& engine, int frames, bool deadline) : engine_(engine) {
  if (engine_.core_->open_scopes++ == 0) engine_.core_->scheduler.begin_cycle(frames, deadline);
}

Engine::CycleScope::~CycleScope() {
  if (--engine_.core_->open_scopes == 0) engine_.core_->scheduler.end_cycle();
}

void Engine::process(const Cycle& cycle) {
  const CycleScope scope(*this, cycle.frames, cycle.deadline);
  core_->process(cycle);
}

void Engine::handle(const Event& event) {
  const RealtimeScope realtime;
  core_->router.handle(event, core_->frame);
  core_->outbox.flush();
}

std::optional<Notice> Engine::next_notice() { return core_->outbox.take(); }

std::size_t Engine::free_retired() { return core_->outbox.free_retired(); }

bool Engine::set_worker_priority(int priority) {
  return core_->scheduler.set_worker_priority(priority);
}

double Engine::rate() const { return core_->rate; }

bool Engine::needs_attention() const { return !core_->outbox.empty(); }

EngineStatus Engine::status() const {
  EngineStatus status = core_->readouts.status();
  status.load = core_->scheduler.report();
  return status;
}

bool Engine::idle() const { return core_->readouts.idle(); }

void Engine::read_scope(std::span<float> left, std::span<float> right) const {
  core_->readouts.read_scope(left, right);
}

}  // namespace racksynth
