// The analogue-style oscillator: classic waves and noise, with unison and hard sync.
#include "engine/dsp/hard_sync.hpp"
#include "engine/dsp/noise.hpp"
#include "engine/dsp/pink_filter.hpp"
#include "engine/dsp/saw_sum.hpp"
#include "engine/dsp/unison.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Vco final : public Module {
 public:
  explicit Vco(Setup& setup)
      : pitch_(setup),
        unison_(setup),
        pink_(setup.rate()),
        sync_(setup.input("sync")),
        wave_(setup.param("wave")),
        width_(setup.param("pulse_width")),
        level_(setup.param("level")),
        out_(setup.output("out")),
        synced_(setup.connected(sync_)) {
    setup.lane_state(sizeof(State) +
                     unison_.copies() * (sizeof(Copy) + (synced_ ? sizeof(JumpSmoother) : 0)));
  }

  void process(const Group& group, const Step& step) const override {
    std::array<Block, packs_per_group> turns_buffers;
    Frames frames;
    const auto wave = Pack(group, step, 0).setting<Wave>(wave_);
    bool foreseeable = !synced_;
    for (int index = 0; index < group.pack_count; ++index) {
      const Pack pack(group, step, index);
      frames[index] = {wave, pitch_.turns(pack, turns_buffers[index]), pack.param(width_)};
      if (pack.any_fresh()) start_voices(pack);
      foreseeable = foreseeable && !frames[index].turns.audio() &&
                    (!unison_.stereo() || unison_.spread(pack).steady());
    }
    if (foreseeable && wave == Wave::saw) {
      return render_edges<Wave::saw>(group, step, frames);
    }
    if (foreseeable && wave == Wave::square && !frames[0].width.audio()) {
      return render_edges<Wave::square>(group, step, frames);
    }
    for (int index = 0; index < group.pack_count; ++index) {
      render_frames(Pack(group, step, index), frames[index]);
    }
  }

 private:
  enum class Wave : std::uint8_t { sine, saw, square, triangle, noise, pink };

  /// In lane state this is followed by a Copy for each copy, then with sync a JumpSmoother each.
  struct State {
    std::array<TrebleLift, 2> lift;
    std::array<PinkFilter::State, 2> pink;
    Lanes last_sync;
  };
  struct Copy {
    Ints phase;
    Noise noise;
  };
  /// What the copies have in common during a block.
  struct Frame {
    Wave wave;
    Signal turns;
    Signal width;
  };
  using Frames = std::array<Frame, packs_per_group>;

  static Copy* copies(const Pack& pack) {
    return reinterpret_cast<Copy*>(&pack.state<State>() + 1);
  }

  void start_voices(const Pack& pack) const {
    for (int index = 0; index < unison_.copies(); ++index) {
      Copy& copy = copies(pack)[index];
      const Ints seed = pack.seed() + 0x632BE5ABU * static_cast<std::uint32_t>(index);
      copy.noise.seed_if_new(seed);
      // Copies that all started in phase would begin each note with a loud flanging sweep.
      if (unison_.copies() > 1) copy.phase = select(pack.voice().fresh, scramble(seed), copy.phase);
    }
  }

  LANE_INLINE static Ints width_phase(Lanes width) { return to_phase(width - 0.5F) + half_turn; }

  /// Saws, or pulses as pairs of saws, from their edges alone. Finding an edge is one long wait,
  /// so those of every pack are set going before any is needed.
  template <Wave Shape>
  void render_edges(const Group& group, const Step& step, const Frames& frames) const {
    constexpr bool pulse = Shape == Wave::square;
    const Lanes amount = pulse ? TrebleLift::for_six_frames : TrebleLift::for_four_frames;
    for (int channel = 0; channel < unison_.channels(); ++channel) {
      std::array<SawSum<pulse ? 6 : 4>, packs_per_group> sums;
      for (int index = 0; index < group.pack_count; ++index) {
        find_edges<Shape>(Pack(group, step, index), frames[index], channel, sums[index]);
      }
      for (int index = 0; index < group.pack_count; ++index) {
        const Pack pack(group, step, index);
        const Stream gain = gain_of(pack, frames[index]);
        TrebleLift& stored = pack.state<State>().lift[channel];
        TrebleLift lift{stored.previous, stored.before_previous};
        Lanes* const out = pack.output(out_, channel);
        if (gain.steady()) {
          sums[index].write(
              out, [&, level = gain[0]](int, Lanes x) { return lift.next(x, amount, level); });
        } else {
          sums[index].write(out, [&](int i, Lanes x) { return lift.next(x, amount) * gain[i]; });
        }
        stored.previous = lift.previous;
        stored.before_previous = lift.before_previous;
      }
    }
  }

  template <Wave Shape, class Sum>
  LANE_INLINE void find_edges(const Pack& pack, const Frame& frame, int channel, Sum& sum) const {
    sum.start(pack.live());
    for (int copy = 0; copy < unison_.copies(); ++copy) {
      Ints& phase = copies(pack)[copy].phase;
      const Signal factor = unison_.detuning(pack, copy);
      const Lanes from = playable(frame.turns.from * factor.from);
      const Lanes to = playable(frame.turns.to * factor.to);
      const Lanes weight = unison_.pan_gain(copy, channel, unison_.spread(pack).to);
      if (Shape == Wave::square) {
        const Lanes widening = (frame.width.to - frame.width.from) * (1.0F / block_frames);
        sum.add(phase - width_phase(frame.width[0]), from - widening, to - widening, weight);
        sum.add(phase, from, to, -weight);
      } else {
        sum.add(phase + half_turn, from, to, weight);
      }
      if (channel == unison_.channels() - 1) phase = GlidingPhase(phase, from, to).after_block();
    }
  }

  /// Any wave, frame by frame and copy by copy.
  void render_frames(const Pack& pack, const Frame& frame) const {
    Block restarts;
    if (synced_) find_restarts(pack.input(sync_), pack.state<State>().last_sync, restarts);

    Lanes* const left = pack.output(out_, left_channel);
    for (int copy = 0; copy < unison_.copies(); ++copy) {
      Block buffer;
      Lanes* const frames = copy == 0 && !unison_.stereo() ? left : buffer.data();
      const Signal factor = unison_.detuning(pack, copy);
      if (synced_ && frame.wave < Wave::noise) {
        render_synced(pack, frame, copy, factor.to, restarts, frames);
      } else {
        render_free(frame, copies(pack)[copy], factor, frames);
      }
      if (unison_.stereo()) {
        place(pack, copy, buffer);
      } else if (copy > 0) {
#pragma GCC unroll 4
        for (int i = 0; i < block_frames; ++i) left[i] += buffer[i];
      }
    }
    finish(pack, frame);
  }

  static void render_free(const Frame& frame, Copy& copy, const Signal& factor, Lanes* out) {
    if (frame.wave >= Wave::noise) {
      Noise noise = copy.noise;
      write_frames(out, [&](int /*frame*/) { return noise.next(); });
      copy.noise = noise;
      return;
    }
    with_phase(copy.phase, frame.turns, factor, [&](auto& phase) {
      const auto fill = [&](auto wave) {
        write_frames(out, [&](int i) { return wave(phase.next(i), i); });
      };
      if (frame.wave == Wave::saw) {
        // Half a turn on, so that a note starts from zero.
        phase.phase += half_turn;
        fill([&](Ints now, int) { return saw_wave(now, phase.period_frames); });
        phase.phase += half_turn;
      } else if (frame.wave == Wave::square) {
        const Stream width(frame.width);
        fill([&](Ints now, int i) {
          return pulse_wave(now, width_phase(width[i]), phase.period_frames);
        });
      } else if (frame.wave == Wave::triangle) {
        fill([&](Ints now, int) { return triangle_wave(now, phase.speed, phase.period_frames); });
      } else {
        fill([](Ints now, int) { return sin_turns(phase_turns(now)); });
      }
    });
  }

  void render_synced(const Pack& pack, const Frame& frame, int copy, Lanes factor,
                     const Block& restarts, Lanes* out) const {
    Ints& stored_phase = copies(pack)[copy].phase;
    JumpSmoother& stored_smoother =
        reinterpret_cast<JumpSmoother*>(copies(pack) + unison_.copies())[copy];
    const Stream speed([&](Lanes turns) { return speed_of(turns * factor); }, frame.turns);
    const auto fill = [&](auto sharp, auto each_edge) {
      Ints phase = stored_phase;
      JumpSmoother smoother = stored_smoother;
      for (int i = 0; i < block_frames; ++i) {
        out[i] = synced_frame(phase, smoother, speed[i], restarts[i], sharp, each_edge);
      }
      stored_phase = phase;
      stored_smoother = smoother;
    };
    const auto no_edges = [](auto /*visit*/) {};
    if (frame.wave == Wave::saw) {
      fill([](Ints now) { return sharp_saw_wave(now + half_turn); },
           [](auto visit) { visit(half_turn, -2.0F); });
    } else if (frame.wave == Wave::square) {
      const Ints width = width_phase(frame.width.to);
      fill([&](Ints now) { return sharp_saw_wave(now - width) - sharp_saw_wave(now); },
           [&](auto visit) {
             visit(0U, 2.0F);
             visit(width, -2.0F);
           });
    } else if (frame.wave == Wave::triangle) {
      fill([](Ints now) { return sharp_triangle_wave(now); }, no_edges);
    } else {
      fill([](Ints now) { return sin_turns(phase_turns(now)); }, no_edges);
    }
  }

  void place(const Pack& pack, int copy, const Block& frames) const {
    for (const int channel : {left_channel, right_channel}) {
      const Stream gain([&](Lanes spread) { return unison_.pan_gain(copy, channel, spread); },
                        unison_.spread(pack));
      Lanes* const out = pack.output(out_, channel);
      if (copy == 0) {
        for (int i = 0; i < block_frames; ++i) out[i] = frames[i] * gain[i];
      } else {
#pragma GCC unroll 4
        for (int i = 0; i < block_frames; ++i) out[i] += frames[i] * gain[i];
      }
    }
  }

  [[nodiscard]] LANE_INLINE Stream gain_of(const Pack& pack, const Frame& frame) const {
    const bool pitched = frame.wave < Wave::noise;
    const auto gain = [&](Lanes level, Lanes turns) {
      return level * unison_.gain() * (pitched ? below_nyquist(turns) : Lanes(1.0F));
    };
    return {gain, pack.param(level_), frame.turns};
  }

  /// The filters are linear, so they run once on the sum of the copies.
  void finish(const Pack& pack, const Frame& frame) const {
    const Stream gain = gain_of(pack, frame);
    State& state = pack.state<State>();
    for (int channel = 0; channel < unison_.channels(); ++channel) {
      Lanes* const out = pack.output(out_, channel);
      const auto filter = [&](auto& stored, auto next) {
        auto local = stored;
        write_frames(out, [&](int i) { return next(local, out[i]) * gain[i]; });
        stored = local;
      };
      if (frame.wave == Wave::pink) {
        filter(state.pink[channel], [&](auto& pink, Lanes x) { return pink_.next(pink, x); });
      } else if (const Lanes lift = lift_for(frame.wave); lift[0] > 0) {
        filter(state.lift[channel], [&](TrebleLift& taps, Lanes x) { return taps.next(x, lift); });
      } else {
        write_frames(out, [&](int i) { return out[i] * gain[i]; });
      }
    }
  }

  [[nodiscard]] float lift_for(Wave wave) const {
    if (wave == Wave::square && !synced_) return TrebleLift::for_six_frames;
    const bool smoothed =
        wave == Wave::saw || wave == Wave::square || (wave == Wave::triangle && !synced_);
    return smoothed ? TrebleLift::for_four_frames : 0;
  }

  Pitch pitch_;
  Unison unison_;
  PinkFilter pink_;
  InputId sync_;
  ParamId wave_, width_, level_;
  OutputId out_;
  bool synced_;
};

}  // namespace

ModuleType vco_module() {
  return {{.type = "vco",
           .category = "oscillator",
           .summary = "Band-limited classic waves and noise, with unison and hard sync.",
           .inputs = {{"sync", "Restarts the wave each time it rises through zero."}},
           .outputs = {{"out", "Stereo when unison copies are spread.", true}},
           .params = oscillator_params(
               {choice_param("wave", {"sine", "saw", "square", "triangle", "noise", "pink"},
                             "The waveform."),
                {.name = "pulse_width",
                 .initial = 0.5F,
                 .help = "The share of a period for which the square is high."},
                {.name = "unison",
                 .kind = ParamKind::integer,
                 .min = 1,
                 .max = 16,
                 .initial = 1,
                 .help = "Detuned copies, together as loud as one."},
                {.name = "detune",
                 .unit = Unit::cents,
                 .max = 1200,
                 .initial = 12,
                 .taper = Taper::cubic,
                 .help = "Of the outermost copies."},
                {.name = "spread", .help = "How far the copies are panned apart; 0 is mono."}})},
          prepare<Vco>};
}

}  // namespace racksynth::RACKSYNTH_ISA
