// A low-frequency oscillator: one value a block, which its readers join with straight lines.
#include <cmath>

#include "engine/dsp/noise.hpp"
#include "engine/dsp/pitch.hpp"
#include "engine/dsp/tempo_sync.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Lfo final : public PackModule<Lfo> {
 public:
  explicit Lfo(Setup& setup)
      : wave_(setup.param("wave")),
        rate_(setup.param("rate")),
        sync_(setup.param("sync")),
        level_(setup.param("level")),
        unipolar_(setup.param("unipolar")),
        retrigger_(setup.param("retrigger")),
        phase_(setup.param("phase")),
        fade_in_(setup.param("fade_in")),
        smooth_(setup.param("smooth")),
        out_(setup.output("out")),
        frame_seconds_(1.0 / setup.rate()),
        block_seconds_(block_frames / setup.rate()),
        // All notes pass through an effect, whose sweep should not leap at each of them.
        hears_notes_(setup.scope() == Scope::voice || setup.given(retrigger_)) {
    setup.lane_state(sizeof(State));
  }

  void render(const Pack& pack) const {
    auto& state = pack.state<State>();
    const VoiceLanes& voice = pack.voice();
    const bool retrigger = hears_notes_ && pack.setting<bool>(retrigger_);
    const Mask starting = retrigger ? voice.triggered | voice.fresh : voice.fresh;
    if (any(starting)) start(pack, starting, retrigger, state);

    const Lanes turns = turns_this_block(pack, retrigger, state.phase);
    const Ints before = state.phase;
    state.phase += phase_step(turns);
    if (pack.setting<Wave>(wave_) == Wave::random) {
      const Ints offset = phase_offset(pack.param(phase_).to);
      draw((state.phase + offset < before + offset) & (turns > 0.0F), state);
    }

    // A one-pole lag, in a form that needs no exponential and is exact when there is none.
    const Lanes smooth_seconds = pack.param(smooth_).to;
    const Lanes lag = smooth_seconds / (smooth_seconds + block_seconds_);
    state.shape = mix(shape(pack, state, pack.param(phase_).to), state.shape, lag);
    state.risen =
        min(state.risen + block_seconds_ / max(pack.param(fade_in_).to, block_seconds_), 1.0F);

    const Lanes from = state.out;
    state.out = state.shape * state.risen * pack.param(level_).to;
    pack.write_slow(out_, from, state.out);
  }

 private:
  enum class Wave : std::uint8_t { sine, triangle, saw, square, random };

  struct State {
    Ints phase;
    Noise noise;
    Lanes drawn;  ///< The random wave's present value.
    Lanes shape;  ///< The wave after smoothing.
    Lanes risen;  ///< From 0 to 1 during the fade-in.
    Lanes out;
  };

  /// The fastest that a synced wave chases a beat that has leapt, so that it does not click.
  static constexpr float catch_up_turns_per_second = 30;

  LANE_INLINE static Ints phase_offset(Lanes turns) { return to_phase(0.25F * turns) << 2U; }
  static std::uint32_t phase_at(double turns) {
    return static_cast<std::uint32_t>(
        static_cast<std::int64_t>((turns - std::floor(turns)) * 0x1p32));
  }

  /// A new random value for these voices only, so that no voice's series depends on another's.
  LANE_INLINE static void draw(Mask due, State& state) {
    Noise noise = state.noise;
    state.drawn = select(due, noise.next(), state.drawn);
    state.noise.bits = select(due, noise.bits, state.noise.bits);
  }

  void start(const Pack& pack, Mask starting, bool retrigger, State& state) const {
    state.phase = select(starting, retrigger ? Ints(0U) : shared_phase(pack), state.phase);
    state.noise.seed_if_new(pack.seed());
    draw(starting, state);
    state.risen = select(starting, where(pack.param(fade_in_).to == 0.0F, 1.0F), state.risen);
    // A retriggered voice that is still sounding goes on from its last value.
    const Mask fresh = pack.voice().fresh;
    state.shape = select(fresh, shape(pack, state, pack.param(phase_).from), state.shape);
    state.out = select(fresh, state.shape * state.risen * pack.param(level_).from, state.out);
  }

  /// Where a wave that had always been running would be at the start of this block.
  [[nodiscard]] Ints shared_phase(const Pack& pack) const {
    const double beats = sync_beats(pack.setting(sync_));
    if (beats > 0) return phase_at(pack.context().beat / beats);
    const double seconds = static_cast<double>(pack.context().frame) * frame_seconds_;
    const Lanes hz = pack.param(rate_).to;
    Ints phase = 0U;
    for (int lane = 0; lane < pack.voices(); ++lane) phase.set(lane, phase_at(seconds * hz[lane]));
    return phase;
  }

  [[nodiscard]] LANE_INLINE Lanes turns_this_block(const Pack& pack, bool retrigger,
                                                   Ints phase) const {
    const double beats = sync_beats(pack.setting(sync_));
    if (beats == 0) return mean(pack.param(rate_)) * block_seconds_;
    const Lanes turns =
        static_cast<float>(pack.context().beats_per_minute / 60 / beats) * block_seconds_;
    if (retrigger) return turns;
    const float limit = catch_up_turns_per_second * block_seconds_;
    return turns + clamp(phase_turns(shared_phase(pack) - phase), -limit, limit);
  }

  LANE_INLINE static Lanes mean(const Signal& signal) {
    if (!signal.audio()) return (signal.from + signal.to) * 0.5F;
    Lanes sum = 0.0F;
    for (int i = 0; i < block_frames; ++i) sum += signal.frames[i];
    return sum * (1.0F / block_frames);
  }

  [[nodiscard]] LANE_INLINE Lanes shape(const Pack& pack, const State& state, Lanes offset) const {
    const Lanes wave =
        bipolar(pack.setting<Wave>(wave_), state.phase + phase_offset(offset), state);
    return pack.setting<bool>(unipolar_) ? 0.5F + 0.5F * wave : wave;
  }

  LANE_INLINE static Lanes bipolar(Wave wave, Ints phase, const State& state) {
    constexpr std::uint32_t quarter_turn = 1U << 30U;
    switch (wave) {
      case Wave::sine:
        return sin_precise(phase_turns(phase));
      case Wave::triangle:
        return 4.0F * abs(phase_turns(phase + quarter_turn)) - 1.0F;
      case Wave::saw:
        return 2.0F * phase_turns(phase + 2 * quarter_turn);
      case Wave::square:
        return times_sign(1.0F, phase_turns(phase));
      case Wave::random:
        break;
    }
    return state.drawn;
  }

  ParamId wave_, rate_, sync_, level_, unipolar_, retrigger_, phase_, fade_in_, smooth_;
  OutputId out_;
  double frame_seconds_;
  float block_seconds_;
  bool hears_notes_;
};

}  // namespace

ModuleType lfo_module() {
  return {
      {.type = "lfo",
       .category = "control",
       .summary = "A slow wave for modulation, free or locked to the tempo.",
       .outputs = {{.name = "out", .help = "The wave, ±level.", .rate = OutputRate::slow}},
       .params =
           {choice_param("wave", {"sine", "triangle", "saw", "square", "random"},
                         "Sine and triangle start at 0 and rise, saw rises from its lowest, square "
                         "starts high, and random holds a new value for each cycle and voice."),
            {.name = "rate",
             .unit = Unit::hertz,
             .max = 500,
             .initial = 1,
             .taper = Taper::cubic,
             .help = "Cycles a second. Above about 100, a vco is the cleaner source."},
            sync_param("A note length for one cycle, in place of rate."),
            {.name = "level",
             .unit = Unit::gain,
             .min = -64,
             .max = 64,
             .initial = 1,
             .taper = Taper::cubic,
             .help = "Output level. Negative values invert the wave."},
            toggle_param("unipolar", false, "Swings from 0 to level, not from -level."),
            toggle_param("retrigger", true,
                         "Each note starts the wave afresh. Otherwise all voices share one phase, "
                         "which is the beat's when synced. In an effect it is off unless the patch "
                         "sets it."),
            {.name = "phase", .min = -1, .help = "Shifts the wave, in cycles."},
            {.name = "fade_in",
             .unit = Unit::seconds,
             .max = 60,
             .taper = Taper::cubic,
             .help = "The time that the wave takes to reach its level, as for a delayed vibrato."},
            {.name = "smooth",
             .unit = Unit::seconds,
             .max = 10,
             .taper = Taper::cubic,
             .help = "Rounds the wave with this time constant: random steps become a drift."}}},
      prepare<Lfo>};
}

}  // namespace racksynth::RACKSYNTH_ISA
