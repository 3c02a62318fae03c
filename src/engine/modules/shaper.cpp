// A waveshaper: six curves in series, each one pass over the block, and no pass for one that is
// off.
#include <cmath>

#include "engine/dsp/half_band.hpp"
#include "engine/dsp/shaper_curves.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Shaper final : public PackModule<Shaper> {
 public:
  explicit Shaper(Setup& setup)
      : in_(setup.input("in")),
        gain_(setup.param("gain")),
        soft_clip_(setup.param("soft_clip")),
        rectify_(setup.param("rectify")),
        knee_(setup.param("knee")),
        warp_(setup.param("warp")),
        cubic_(setup.param("cubic")),
        threshold_(setup.param("threshold")),
        leak_(setup.param("leak")),
        mix_(setup.param("mix")),
        oversample_(setup.param("oversample")),
        dc_block_(setup.param("dc_block")),
        out_(setup.output("out")),
        leak_exponent_(48000 / setup.rate()),
        fade_per_block_(block_frames / (fade_seconds * setup.rate())),
        dc_per_frame_(1 - std::exp(-2 * pi * dc_corner_hz / setup.rate())) {
    setup.lane_state(sizeof(State));
  }

  void render(const Pack& pack) const {
    auto& state = pack.state<State>();
    const Stream in(pack.input(in_));
    Lanes* out = pack.output(out_);
    const Curves curves = engage(pack, state);
    if (pack.setting(oversample_) > 1 || any(state.oversampled > 0.0F)) {
      render_oversampled(pack, curves, in, out);
    } else {
      shape<1>(pack, curves, in, state.plain_leak, out);
    }
    if (pack.setting<bool>(dc_block_)) block_dc(state.dc, out);
  }

 private:
  static constexpr float fade_seconds = 0.01F;
  static constexpr float dc_corner_hz = 10;

  struct State {
    // How far each is faded in, from 0 to 1.
    Lanes rectify, warp, oversampled;
    Lanes plain_leak, oversampled_leak;
    Lanes dc;
    HalfBand<steep_half_band> up_to_double, down_from_double;
    HalfBand<gentle_half_band> up_to_quadruple, down_from_quadruple;
  };

  /// The least amount of these two curves already saturates, so they fade in from bypass.
  struct Curves {
    Signal rectify, warp;
  };

  /// The voices for which `amount` is not 0 during this block.
  LANE_INLINE static Mask is_on(const Signal& amount) {
    Mask on = (amount.from != 0.0F) | (amount.to != 0.0F);
    if (amount.audio()) {
      for (int i = 0; i < block_frames; ++i) on = on | (amount.frames[i] != 0.0F);
    }
    return on;
  }

  /// Moves `level` a block's step towards 1 where `on` and towards 0 elsewhere.
  LANE_INLINE Signal fade(const Pack& pack, Mask on, Lanes& level) const {
    const Lanes goal = where(on & pack.live(), 1.0F);
    const Lanes from = select(pack.voice().fresh | ~pack.live(), goal, level);
    level = clamp(goal, from - fade_per_block_, from + fade_per_block_);
    return {from, level};
  }

  LANE_INLINE Curves engage(const Pack& pack, State& state) const {
    return {fade(pack, is_on(pack.param(rectify_)), state.rectify),
            fade(pack, is_on(pack.param(warp_)), state.warp)};
  }

  /// Oversamples the voices that have a curve on, if the engine can afford it. The filters shift
  /// the phase, so a voice goes over from one way to the other by a crossfade.
  void render_oversampled(const Pack& pack, const Curves& curves, const Stream& in,
                          Lanes* out) const {
    auto& state = pack.state<State>();
    const int factor = pack.setting(oversample_);
    const Mask bends = is_on(pack.param(soft_clip_)) | is_on(pack.param(knee_)) |
                       is_on(pack.param(cubic_)) | is_on(curves.rectify) | is_on(curves.warp);
    const Mask was_running = state.oversampled > 0.0F;
    const Mask was_plain = state.oversampled < 1.0F;
    const Signal share =
        fade(pack, factor > 1 && !pack.economy() ? bends : Mask{}, state.oversampled);
    if (share.always(0)) return shape<1>(pack, curves, in, state.plain_leak, out);

    // A way that a voice was not using may have run for its neighbours, or not at all.
    if (!all(was_running | ~pack.live())) forget_oversampling(was_running, state);
    state.plain_leak = select(was_plain, state.plain_leak, state.oversampled_leak);

    std::array<Lanes, std::size_t{2} * block_frames> doubled;
    std::array<Lanes, std::size_t{4} * block_frames> shaped;
    state.up_to_double.up(in, block_frames, doubled.data());
    if (factor > 2) {
      std::array<Lanes, std::size_t{4} * block_frames> quadrupled;
      state.up_to_quadruple.up(doubled, 2 * block_frames, quadrupled.data());
      shape<4>(pack, curves, quadrupled, state.oversampled_leak, shaped.data());
      state.down_from_quadruple.down(shaped.data(), 2 * block_frames, shaped.data());
    } else {
      shape<2>(pack, curves, doubled, state.oversampled_leak, shaped.data());
    }
    state.down_from_double.down(shaped.data(), block_frames, out);
    if (!any(pack.live() & ((share.from < 1.0F) | (share.to < 1.0F)))) return;

    shape<1>(pack, curves, in, state.plain_leak, shaped.data());
    // The fade starts gently, while filters that were just emptied fill up.
    for (int i = 0; i < block_frames; ++i) {
      out[i] = blend(shaped[i], out[i], square(share[i]) * (3.0F - 2.0F * share[i]));
    }
  }

  static void forget_oversampling(Mask except, State& state) {
    state.up_to_double.keep(except);
    state.down_from_double.keep(except);
    state.up_to_quadruple.keep(except);
    state.down_from_quadruple.keep(except);
    state.oversampled_leak = select(except, state.oversampled_leak, state.plain_leak);
  }

  /// Runs curves over a block at `Factor` times the rate: the first from `in`, the rest in place.
  template <int Factor, class Frames>
  struct Passes {
    const Frames& in;
    Lanes* out;
    bool started = false;

    /// `curve` takes a frame and the value of each of `amounts`.
    template <class Curve, class... Signals>
    LANE_INLINE void run(Curve curve, const Signals&... amounts) {
      if (started) {
        loop(curve, out, Stream(amounts)...);
      } else {
        loop(curve, in, Stream(amounts)...);
      }
      started = true;
    }

    template <class Curve, class Source, class... Streams>
    LANE_INLINE void loop(Curve curve, const Source& source, const Streams&... amounts) const {
#pragma GCC unroll 2
      for (int i = 0; i < block_frames; ++i) {
        for (int n = Factor * i; n < Factor * (i + 1); ++n)
          out[n] = curve(source[n], amounts[i]...);
      }
    }
  };

  template <int Factor, class Frames>
  void shape(const Pack& pack, const Curves& curves, const Frames& in, Lanes& leak_state,
             Lanes* out) const {
    constexpr int frames = Factor * block_frames;
    Passes<Factor, Frames> passes{in, out};
    if (const Signal gain = pack.param(gain_); !gain.always(1)) {
      passes.run([](Lanes x, Lanes by) { return x * by; }, gain);
    }
    if (const Signal amount = pack.param(soft_clip_); amount.always(1)) {
      passes.run([](Lanes x) { return curve::saturate(x); });
    } else if (!amount.always(0)) {
      passes.run([](Lanes x, Lanes a) { return curve::soft_clip(x, a); }, amount);
    }
    if (!curves.rectify.always(0)) {
      passes.run([](Lanes x, Lanes r, Lanes on) { return blend(x, curve::rectify(x, r), on); },
                 pack.param(rectify_), curves.rectify);
    }
    if (const Signal knee = pack.param(knee_); !knee.always(0)) {
      passes.run([](Lanes x, Lanes k) { return curve::knee(x, k); }, knee);
    }
    if (!curves.warp.always(0)) {
      passes.run([](Lanes x, Lanes w, Lanes on) { return blend(x, curve::warp(x, w), on); },
                 pack.param(warp_), curves.warp);
    }
    if (const Signal amount = pack.param(cubic_); !amount.always(0)) {
      passes.run([](Lanes x, Lanes a, Lanes t) { return curve::cubic(x, a, t); }, amount,
                 pack.param(threshold_));
    }
    if (!passes.started) passes.run([](Lanes x) { return x; });

    if (const Signal leak = pack.param(leak_); !leak.always(0)) {
      integrate(leak, Factor, leak_state, out);
    }
    leak_state = out[frames - 1];

    if (const Signal wet = pack.param(mix_); !wet.always(1)) {
      const Stream amount(wet);
      for (int n = 0; n < frames; ++n) out[n] = blend(in[n], out[n], amount[n / Factor]);
    }
  }

  /// `leak` is the pole at 48 kHz; a power of it gives the same time constant at any other rate.
  void integrate(const Signal& leak, int factor, Lanes y, Lanes* frames) const {
    const float exponent = leak_exponent_ / static_cast<float>(factor);
    const Stream pole(
        [=](Lanes a) { return where(a > 0.0F, exp2(log2(max(a, 1e-30F)) * exponent)); }, leak);
    for (int i = 0; i < block_frames; ++i) {
      for (int n = 0; n < factor; ++n, ++frames)
        *frames = y = (1.0F - pole[i]) * *frames + pole[i] * y;
    }
  }

  LANE_INLINE void block_dc(Lanes& state, Lanes* frames) const {
    const Lanes gain = dc_per_frame_;
    const Lanes pole = 1 - dc_per_frame_;
    Lanes dc = state;
    for (int i = 0; i < block_frames; ++i) {
      const Lanes x = frames[i];
      frames[i] = x - dc;
      dc = dc * pole + x * gain;
    }
    state = dc;
  }

  InputId in_;
  ParamId gain_, soft_clip_, rectify_, knee_, warp_, cubic_, threshold_, leak_, mix_;
  ParamId oversample_, dc_block_;
  OutputId out_;
  float leak_exponent_;
  float fade_per_block_;
  float dc_per_frame_;
};

}  // namespace

ModuleType shaper_module() {
  return {
      {.type = "shaper",
       .category = "shaper",
       .summary = "A waveshaper: six curves in series, each bypassed at 0. S(x) is 1.5x - 0.5x³, "
                  "with x clamped to ±1.",
       .inputs = {{"in", "The signal."}},
       .outputs = {{"out", "The shaped signal."}},
       .params =
           {{.name = "gain",
             .unit = Unit::gain,
             .max = 100,
             .initial = 1,
             .taper = Taper::cubic,
             .help = "Drives the curves."},
            {.name = "soft_clip", .help = "A blend from x to S(x)."},
            {.name = "rectify", .help = "From S(x) to |S(x)|: even harmonics, then an octave up."},
            {.name = "knee",
             .max = 100,
             .taper = Taper::cubic,
             .help = "x / (knee·|x| + 1): a gentle compression."},
            {.name = "warp",
             .min = -0.9F,
             .max = 0.95F,
             .help = "Bends S(x) towards a square, or when negative towards narrow peaks."},
            {.name = "cubic",
             .help = "A blend from x to 1.5·T·h - 0.5·h³/T, where T is threshold and h is x "
                     "clamped to ±T."},
            {.name = "threshold",
             .min = 0.001F,
             .max = 8,
             .initial = 1,
             .taper = Taper::exponential,
             .help = "Where the cubic curve levels out."},
            {.name = "leak",
             .help = "A leaky integrator that darkens the result: the share of the last output "
                     "that is kept at each frame, as at 48 kHz."},
            {.name = "mix", .initial = 1, .help = "From the input, at 0, to the shaped signal."},
            {.name = "oversample",
             .kind = ParamKind::integer,
             .min = 1,
             .max = 4,
             .initial = 2,
             .help = "Runs the curves at 1, 2 or 4 times the rate, for less aliasing; 3 counts as "
                     "4. Under overload it falls back to 1."},
            toggle_param("dc_block", true,
                         "Removes the offset that rectifying leaves, below 10 Hz.")}},
      prepare<Shaper>};
}

}  // namespace racksynth::RACKSYNTH_ISA
