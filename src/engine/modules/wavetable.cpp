// Plays stored cycles, each from the richest copy that has nothing past the Nyquist frequency.
#include <algorithm>
#include <cstring>
#include <vector>

#include "engine/dsp/phase.hpp"
#include "engine/dsp/phase_block.hpp"
#include "engine/dsp/spline_read.hpp"
#include "engine/tables/wave_file.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Wavetable final : public PackModule<Wavetable> {
 public:
  explicit Wavetable(Setup& setup)
      : pitch_(setup),
        wave_(setup.param("wave")),
        position_(setup.param("position")),
        pulse_width_(setup.param("pulse_width")),
        level_(setup.param("level")),
        out_(setup.output("out")),
        channels_(read_wave_file(setup)) {
    setup.lane_state(sizeof(State));
    if (channels_.size() < 2) setup.mono();
    if (channels_.empty()) built_in_ = {&sine_table(), &saw_table(), &triangle_table()};
  }

  void render(const Pack& pack) const {
    auto& state = pack.state<State>();
    Block buffer;
    const Signal turns = pitch_.turns(pack, buffer);
    PhaseBlock phases;
    state.phase = run_phase(state.phase, turns, phase_step, phases);

    const Ints mip = mip_level_for(Extremes(turns).magnitude());
    const Ints last_mip = select(pack.voice().fresh | ~pack.live(), mip, state.mip);
    state.mip = mip;
    const Stream gain([](Lanes level, Lanes speed) { return level * below_nyquist(speed); },
                      pack.param(level_), turns);

    for (int channel = 0; channel < (channels_.size() < 2 ? 1 : 2); ++channel) {
      Lanes* out = pack.output(out_, channel);
      draw(pack, channel, phases, mip, out);
      // Harmonics that come or go with a change of level fade over the block.
      if (!all(mip == last_mip)) {
        Block old;
        draw(pack, channel, phases, last_mip, old.data());
        for (int i = 0; i < block_frames; ++i)
          out[i] += (old[i] - out[i]) * (1 - ramp_positions[i]);
      }
#pragma GCC unroll 4
      for (int i = 0; i < block_frames; ++i) out[i] *= gain[i];
    }
  }

 private:
  enum class Wave : std::uint8_t { sine, inverse_sine, saw, square, triangle, pwm };

  struct State {
    Ints phase;
    Ints mip;
  };

  struct BuiltIn {
    const WaveTable* sine = nullptr;
    const WaveTable* saw = nullptr;
    const WaveTable* triangle = nullptr;
  };

  /// Where each lane reads on each frame. Working these out first lets the reads take their
  /// indices from memory, which is cheaper than taking them out of a register.
  struct Places {
    std::array<std::array<std::uint32_t, lane_count>, block_frames> index;
    Block fraction;

    /// `phase(frame)` is within the cycle, which starts `start(frame)` points into the table.
    template <class Phase, class Start>
    LANE_INLINE Places(const WaveTable& table, Ints mip, Phase phase, Start start) {
      Ints offset = 0U;
      Ints length = 0U;
      for (int lane = 0; lane < lane_count; ++lane) {
        offset.set(lane, table.level(mip[lane]).offset);
        length.set(lane, table.level(mip[lane]).length);
      }
      const Lanes scale = to_float(length) * 0x1p-24F;
      for (int i = 0; i < block_frames; ++i) {
        const Lanes place = to_float(phase(i) >> 8U) * scale;
        const Lanes whole = floor(place);
        const Ints point = offset + start(i) + to_int(whole);
        std::memcpy(index[i].data(), &point, sizeof point);
        fraction[i] = place - whole;
      }
    }

    LANE_INLINE Lanes read(const float* points, int frame) const {
      return read_spline(points, index[frame].data(), fraction[frame]);
    }
  };

  /// Level n reaches 2^(n/2) times the fundamental.
  LANE_INLINE static Ints mip_level_for(Lanes turns) {
    const Lanes harmonics = 0.5F / clamp(turns, 1e-6F, 0.5F);
    return to_int(clamp(floor(2.0F * log2(harmonics)), 0.0F, WaveTable::level_count - 1.0F));
  }

  static void read_cycle(const WaveTable& table, const PhaseBlock& phases, Ints mip, Lanes* out) {
    const Places places(
        table, mip, [&](int i) { return phases[i]; }, [](int /*frame*/) { return Ints(0U); });
    const float* points = table.points();
    for (int i = 0; i < block_frames; ++i) out[i] = places.read(points, i);
  }

  /// Blends the two cycles on either side of `position`.
  static void read_between_cycles(const WaveTable& table, const PhaseBlock& phases, Ints mip,
                                  const Signal& position, Lanes* out) {
    const auto last = static_cast<float>(table.cycle_count() - 1);
    const Stream along([&](Lanes x) { return x * last; }, position);
    Block blend;
    const auto start = [&](int i) {
      const Lanes cycle = floor(clamp(along[i], 0.0F, last - 1));
      blend[i] = along[i] - cycle;
      return to_int(cycle) * table.cycle_stride();
    };
    const Places places(
        table, mip, [&](int i) { return phases[i]; }, start);
    const float* points = table.points();
    const float* next_points = points + table.cycle_stride();
    for (int i = 0; i < block_frames; ++i) {
      out[i] = mix(places.read(points, i), places.read(next_points, i), blend[i]);
    }
  }

  /// The difference of two saws: high for `width` of the period, with no DC.
  void read_pulse(const PhaseBlock& phases, Ints mip, const Signal& width, Lanes* out) const {
    const Stream widths(width);
    PhaseBlock shifted;
    Block rising;
    for (int i = 0; i < block_frames; ++i) shifted[i] = phases[i] + half_turn;
    read_cycle(*built_in_.saw, shifted, mip, rising.data());
    for (int i = 0; i < block_frames; ++i) shifted[i] = phases[i] - to_phase(widths[i] - 0.5F);
    read_cycle(*built_in_.saw, shifted, mip, out);
    for (int i = 0; i < block_frames; ++i) out[i] -= rising[i];
  }

  void draw(const Pack& pack, int channel, const PhaseBlock& phases, Ints mip, Lanes* out) const {
    if (!channels_.empty()) {
      const WaveTable& table = channels_[channel];
      if (table.cycle_count() == 1) return read_cycle(table, phases, mip, out);
      return read_between_cycles(table, phases, mip, pack.param(position_), out);
    }
    switch (pack.setting<Wave>(wave_)) {
      case Wave::sine:
        return read_cycle(*built_in_.sine, phases, mip, out);
      case Wave::inverse_sine:
        read_cycle(*built_in_.sine, phases, mip, out);
        for (int i = 0; i < block_frames; ++i) out[i] = -out[i];
        return;
      case Wave::saw:
        return read_cycle(*built_in_.saw, phases, mip, out);
      case Wave::square:
        return read_pulse(phases, mip, {0.5F, 0.5F}, out);
      case Wave::triangle:
        return read_cycle(*built_in_.triangle, phases, mip, out);
      case Wave::pwm:
        return read_pulse(phases, mip, pack.param(pulse_width_), out);
    }
  }

  Pitch pitch_;
  ParamId wave_, position_, pulse_width_, level_;
  OutputId out_;
  std::vector<WaveTable> channels_;  ///< Empty without a file.
  BuiltIn built_in_;
};

}  // namespace

ModuleType wavetable_module() {
  return {
      {.type = "wavetable",
       .category = "oscillator",
       .summary = "Plays a built-in wave, a single cycle or a table of cycles, without aliasing.",
       .outputs = {{.name = "out", .help = "Stereo if the file is.", .stereo = true}},
       .params = oscillator_params(
           {choice_param("wave", {"sine", "inverse_sine", "saw", "square", "triangle", "pwm"},
                         "The wave, when there is no file. inverse_sine is the sine upside down."),
            data_param("file", "A sound file of one or more cycles, relative to the patch."),
            data_param("frame_size",
                       "Samples in each cycle of the file: what it says, or else all of them."),
            {.name = "position", .help = "From the file's first cycle to its last."},
            {.name = "pulse_width",
             .initial = 0.5,
             .help = "The part of the period for which the pwm wave is high."}})},
      prepare<Wavetable>};
}

}  // namespace racksynth::RACKSYNTH_ISA
