#include "engine/kernels/formula_module.hpp"

#include <bit>
#include <climits>
#include <cmath>

#include "engine/dsp/noise.hpp"
#include "engine/graph/setup.hpp"
#include "engine/kernels/formula_delay.hpp"
#include "engine/kernels/formula_loop.hpp"
#include "engine/kernels/formula_steps.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace formula_lanes {
namespace {

using formula::Op;
using formula::Pace;
using formula::Plan;

/// An output whose RMS over a block is above this has blown up, though it is still finite.
constexpr float loudest_output = 1e6F;

constexpr std::size_t cache_line_bytes = 64;

/// In the order of formula::NoteValue.
constexpr std::array note_values{
    &VoiceLanes::frequency_hz, &VoiceLanes::gate,   &VoiceLanes::velocity, &VoiceLanes::pitch,
    &VoiceLanes::pressure,     &VoiceLanes::timbre, &VoiceLanes::random};

Frames trigger_frames(const Pack& pack, Lanes* frames) {
  const Mask triggered = pack.voice().triggered;
  frames[0] = where(triggered, 1.0F);
  if (!any(triggered)) return {frames, 0};
  std::fill_n(frames + 1, block_frames - 1, Lanes(0.0F));
  return {frames, 1};
}

/// Silences the voices that have blown up, so that nothing downstream sees it, and returns the
/// rest.
Mask keep_healthy(Lanes* frames, int count, Mask healthy) {
  std::array<Lanes, 2> energy{0.0F, 0.0F};
  for (int i = 0; i < count; i += 2) {
    energy[0] += square(frames[i]);
    energy[1] += square(frames[i + 1]);
  }
  const float most = loudest_output * loudest_output * static_cast<float>(count);
  healthy = healthy & (energy[0] + energy[1] < most);
  if (!all(healthy)) {
    for (int i = 0; i < count; ++i) frames[i] = where(healthy, frames[i]);
  }
  return healthy;
}

/// The lane state is a register for each state, then for each noise, then for each delay line.
class FormulaModule final : public Module {
 public:
  FormulaModule(Setup& setup, std::shared_ptr<const formula::Definition> definition)
      : definition_(std::move(definition)),
        first_noise_(definition_->formula.updates.size()),
        first_count_(first_noise_ + definition_->formula.noises) {
    std::uint32_t cells = 0;
    for (const float seconds : definition_->line_seconds) {
      const float frames = std::max(std::ceil(seconds * setup.rate()), 1.0F);
      const std::uint32_t needed = static_cast<std::uint32_t>(frames) + spare_line_cells;
      lines_.push_back(
          {cells, std::bit_ceil(std::max<std::uint32_t>(needed, block_frames)), frames});
      cells += lines_.back().size + copied_line_cells;
      echo_seconds_ += seconds;
    }
    setup.lane_state((first_count_ + lines_.size()) * sizeof(Lanes));
    // The odd line keeps the voices' rings, powers of two, from all falling into one cache set.
    if (cells > 0) setup.voice_memory(cells * sizeof(float) + cache_line_bytes);
  }

  void adapt(Setup& setup, std::span<const Rate> inputs, std::span<const Rate> params) override {
    plans_ = formula::make_plans(*definition_, setup, inputs, params);
    for (const Plan& plan : plans_.plans) {
      std::vector<ThreadedLoop>& loops = loops_.emplace_back();
      for (const formula::Stage& stage : plan.stages) {
        setup.charge(loops.emplace_back(stage.loop).bytes() +
                     stage.steps.size() * sizeof(formula::BlockStep));
      }
    }
  }

  void process(const Group& group, const Step& step) const override {
    const int chosen = chosen_plan(Pack(group, step, 0));
    const Plan& plan = plans_.plans[chosen];
    const int width = group.pack_count == 3 ? 4 : group.pack_count;
    // The limits on a formula hold this under 320 KiB with AVX2 and half that elsewhere. A usual
    // one takes a few KiB.
    void* slots = __builtin_alloca_with_align(plan.slots * sizeof(PerPack<Lanes>),
                                              cache_line_bytes * CHAR_BIT);
    Workspace space(group, step, static_cast<Lanes*>(slots));

    for (const auto [slot, value] : plan.constants) {
      std::fill_n(space.slot(slot), packs_per_group, Lanes(value));
    }
    for (int pack = 0; pack < width; ++pack) begin_pack(plan, space, pack);
    run_ramp_steps(plan.ramp_steps, space, width);
    start_ramps(plan.ramps, space, width);
    for (std::size_t stage = 0; stage < plan.stages.size(); ++stage) {
      for (int pack = 0; pack < group.pack_count; ++pack) {
        run_block_steps(plan.stages[stage].steps, space, pack);
      }
      loops_[chosen][stage].run(space);
    }
    for (int pack = 0; pack < group.pack_count; ++pack) finish_pack(plan, space, pack);
  }

 private:
  [[nodiscard]] int chosen_plan(const Pack& pack) const {
    int chosen = 0;
    for (const formula::PlanSet::Switch& each : plans_.switches) {
      chosen += (pack.setting(each.param) - each.lowest) * each.stride;
    }
    return std::clamp(chosen, 0, static_cast<int>(plans_.plans.size()) - 1);
  }

  [[nodiscard]] Lanes* output_of(const Pack& pack, std::size_t index) const {
    const formula::Port port = definition_->outputs[index];
    return pack.output(static_cast<OutputId>(port.id), port.channel);
  }

  [[nodiscard]] Signal signal_of(const Pack& pack, const formula::Source& source) const {
    if (source.op == Op::param) return pack.param(static_cast<ParamId>(source.index));
    if (source.op == Op::note) {
      const Span<Lanes>& ends = pack.voice().*note_values[source.index];
      return {ends.from, ends.to};
    }
    const formula::Port port = definition_->inputs[source.index];
    return pack.input(static_cast<InputId>(port.id), port.channel);
  }

  void begin_pack(const Plan& plan, Workspace& space, int index) const {
    const Pack pack = space.pack(index);
    const bool real = index < space.group.pack_count;
    space.healthy[index] = ~Mask{};
    for (std::size_t stream = 0; stream < plan.streams.size(); ++stream) {
      const auto [kind, place] = plan.streams[stream];
      space.homes[stream][index] = kind == formula::StreamHome::Kind::output
                                       ? output_of(pack, place)
                                       : space.slot(place) + std::ptrdiff_t{index} * block_frames;
    }
    for (const formula::Source& source : plan.sources) {
      if (source.target.pace == Pace::ramped) {
        const Signal signal = signal_of(pack, source);
        space.ramp(source.target.index, index)[0] = signal.from;
        space.ramp(source.target.index, index)[1] = signal.to;
      } else if (real) {
        space.streams[source.target.index][index] = audio_source(source, space, index);
      }
    }
    if (lines_.empty()) return;
    space.lines = lines_.data();
    // A lane with no voice reads the first one's lines, and writes none.
    for (int lane = 0; lane < lane_count; ++lane) {
      space.cells[index][lane] = pack.memory<float>(lane < pack.voices() ? lane : 0);
    }
    for (std::size_t line = 0; line < lines_.size(); ++line) {
      space.written[line][index] = bits_of(space.states(index)[first_count_ + line]);
    }
  }

  Frames audio_source(const formula::Source& source, const Workspace& space, int index) const {
    const Pack pack = space.pack(index);
    Lanes* home = space.homes[source.target.index][index];
    if (source.op == Op::trigger) return trigger_frames(pack, home);
    if (source.op != Op::noise) return {signal_of(pack, source).frames, 1};

    Lanes& stored = space.states(index)[first_noise_ + source.index];
    Noise noise{bits_of(stored)};
    noise.seed_if_new(scramble(pack.seed()) + static_cast<std::uint32_t>(source.index));
    for (int i = 0; i < block_frames; ++i) home[i] = noise.next();
    stored = from_bits(noise.bits);
    return {home, 1};
  }

  /// Returns the number of registers that the output has.
  int write_output(formula::Operand value, std::size_t output, const Workspace& space,
                   int index) const {
    const Pack pack = space.pack(index);
    Lanes* out = output_of(pack, output);
    if (pack.is_slow(static_cast<OutputId>(definition_->outputs[output].id))) {
      const bool ramped = value.pace == Pace::ramped;
      const Lanes* ends = ramped ? space.ramp(value.index, index) : space.slot(value.index);
      out[0] = ends[0];
      out[1] = ramped ? ends[0] + ends[1] : ends[0];
      return 2;
    }
    const Frames frames = frames_of(value, space, index, out);
    if (frames.stride == 0) {
      std::fill_n(out, block_frames, Lanes(*frames.first));
    } else if (frames.first != out) {
      std::copy_n(frames.first, block_frames, out);
    }
    return block_frames;
  }

  void finish_pack(const Plan& plan, Workspace& space, int index) const {
    const Pack pack = space.pack(index);
    Mask healthy = space.healthy[index];
    for (std::size_t output = 0; output < plan.outputs.size(); ++output) {
      const std::optional<formula::Operand>& value = plan.outputs[output];
      if (!value) continue;
      const int count = write_output(*value, output, space, index);
      healthy = keep_healthy(output_of(pack, output), count, healthy);
    }
    pack.fault(~healthy & pack.live());

    for (std::size_t line = 0; line < lines_.size(); ++line) {
      // A line that this plan leaves out is empty when another one takes it up.
      const Ints written = written_after_block(space.written[line][index], lines_[line]);
      space.states(index)[first_count_ + line] = from_bits(plan.lines_used[line] ? written : 0U);
    }
    if (!lines_.empty()) pack.expect_echo(echo_seconds_);
  }

  std::shared_ptr<const formula::Definition> definition_;
  std::size_t first_noise_;
  std::size_t first_count_;
  std::vector<DelayLine> lines_;
  float echo_seconds_ = 0;
  formula::PlanSet plans_;
  std::vector<std::vector<ThreadedLoop>> loops_;  ///< For each plan, for each stage.
};

}  // namespace
}  // namespace formula_lanes

std::unique_ptr<Module> prepare_formula(Setup& setup,
                                        std::shared_ptr<const formula::Definition> definition) {
  return std::make_unique<formula_lanes::FormulaModule>(setup, std::move(definition));
}

}  // namespace racksynth::RACKSYNTH_ISA
