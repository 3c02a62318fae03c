// A stereo chorus: in each channel, one to four taps that wander about a short delay.
#include "engine/dsp/delay_line.hpp"
#include "engine/dsp/feedback.hpp"
#include "engine/dsp/sweep_params.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Chorus final : public PackModule<Chorus> {
 public:
  static constexpr float longest_seconds = 0.05F;
  /// One in each lane of the narrowest register.
  static constexpr int most_taps = 4;

  explicit Chorus(Setup& setup)
      : in_(setup.input("in")),
        sweep_(setup),
        time_(setup.param("time")),
        taps_(setup.param("taps")),
        out_(setup.output("out")),
        rate_(setup.rate()),
        longest_frames_((1 + widest_swing) * longest_seconds * rate_) {
    LinePlan plan(sizeof(Memory));
    for (LinePlace& line : lines_) line = plan.add(longest_frames_);
    setup.voice_memory(plan.bytes());
    setup.lane_state(sizeof(State));
  }

  void render(const Pack& pack) const {
    auto& state = pack.state<State>();
    const State before = move(pack, state);
    for (int lane = 0; lane < pack.voices(); ++lane) render_voice(pack, lane, before, state);
    pack.expect_echo((state.centre_frames + state.swing_frames) / rate_);
  }

 private:
  /// At full depth, as a part of `time`.
  static constexpr float widest_swing = 0.5F;
  /// The most that turning `time` or `depth` moves a tap in a block: a bend, not a squeal.
  static constexpr float slew_frames = 0.2F * block_frames;
  /// No frame of a register is then read before it is written.
  static constexpr float shortest_frames = 10;

  struct State {
    Ints phase;
    Lanes centre_frames, swing_frames;
  };

  struct Memory {
    std::array<Lanes, 2> tap_frames;  ///< For each channel, with a tap in each lane.
  };

  /// Takes `state` to the end of this block, and returns it as it was at the start.
  LANE_INLINE State move(const Pack& pack, State& state) const {
    const Lanes centre = pack.param(time_).to * rate_;
    const Lanes swing = centre * pack.param(sweep_.depth).to * widest_swing;
    const Mask fresh = pack.voice().fresh;
    const State before{state.phase, select(fresh, centre, state.centre_frames),
                       select(fresh, swing, state.swing_frames)};
    const auto slew = [](Lanes from, Lanes to) {
      return clamp(to, from - slew_frames, from + slew_frames);
    };
    state = {before.phase + sweep_.phase_step(pack), slew(before.centre_frames, centre),
             slew(before.swing_frames, swing)};
    return before;
  }

  /// The taps are evenly spaced around the cycle, those on the right between those on the left.
  [[nodiscard]] LANE_INLINE Lanes place_taps(const State& state, int lane, int channel,
                                             int taps) const {
    const Lanes spacing =
        (lane_numbers() + 0.5F * static_cast<float>(channel)) / static_cast<float>(taps);
    const Lanes wave = sin_turns(wrap_turns(phase_turns(state.phase[lane]) + spacing));
    return clamp(state.centre_frames[lane] + state.swing_frames[lane] * wave, shortest_frames,
                 longest_frames_);
  }

  void render_voice(const Pack& pack, int lane, const State& before, const State& after) const {
    Memory& memory = *pack.memory<Memory>(lane);
    auto* bytes = pack.memory<std::byte>(lane);
    const int taps = pack.setting(taps_);
    const MonoBlock feedback = frames_of(pack.param(sweep_.feedback), lane);
    const MonoBlock amount = frames_of(pack.param(sweep_.mix), lane);

    for (const int channel : {left_channel, right_channel}) {
      if (pack.voice().fresh[lane]) {
        memory.tap_frames[channel] = place_taps(before, lane, channel, taps);
        DelayLine::clear(bytes, lines_[channel]);
      }
      const Lanes from = memory.tap_frames[channel];
      memory.tap_frames[channel] = place_taps(after, lane, channel, taps);
      const Lanes change = memory.tap_frames[channel] - from;

      const DelayLine line(bytes, lines_[channel]);
      const MonoBlock dry = frames_of(pack.input(in_, channel), lane);
      const float share = 1 / static_cast<float>(taps);
      MonoBlock wet;
      for (int i = 0; i < block_frames; i += lane_count) {
        Lanes sum = 0.0F;
        for (int tap = 0; tap < taps; ++tap) {
          sum += line.read(i, from[tap] + change[tap] * frames_at(ramp_positions, i));
        }
        sum *= share;
        sum.store(&wet[i]);
        (frames_at(dry, i) + limit_feedback(frames_at(feedback, i) * sum))
            .store(line.present() + i);
      }
      line.advance();
      write_blend(pack.output(out_, channel), lane, dry, wet, amount);
    }
  }

  InputId in_;
  SweepParams sweep_;
  ParamId time_, taps_;
  OutputId out_;
  float rate_;
  float longest_frames_;
  std::array<LinePlace, 2> lines_;
};

}  // namespace

ModuleType chorus_module() {
  return {{.type = "chorus",
           .category = "effect",
           .summary = "A stereo chorus: copies of the signal that drift in time and pitch.",
           .inputs = {{.name = "in", .help = "The signal.", .stereo = true}},
           .outputs = {{.name = "out", .help = "The signal and its copies.", .stereo = true}},
           .params = SweepParams::specs(
               "How far the delay swings: at 1, by half of time each way.",
               {{.name = "time",
                 .unit = Unit::seconds,
                 .min = 0.001F,
                 .max = Chorus::longest_seconds,
                 .initial = 0.01F,
                 .taper = Taper::exponential,
                 .help = "The mean delay. A few milliseconds, with feedback, is a flanger."},
                {.name = "taps",
                 .kind = ParamKind::integer,
                 .min = 1,
                 .max = Chorus::most_taps,
                 .initial = 1,
                 .help = "Copies in each channel. Three make a string ensemble."}})},
          prepare<Chorus>};
}

}  // namespace racksynth::RACKSYNTH_ISA
