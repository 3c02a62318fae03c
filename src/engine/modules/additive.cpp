// Up to 256 independent sines, each with its own ratio, level and decay.
#include <algorithm>
#include <string>
#include <utility>

#include "engine/dsp/phase_block.hpp"
#include "engine/dsp/sine_bank.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Additive final : public PackModule<Additive> {
 public:
  explicit Additive(Setup& setup)
      : pitch_(setup),
        levels_(setup.param("levels")),
        ratios_(setup.param("ratios")),
        decays_(setup.param("decays")),
        level_(setup.param("level")),
        out_(setup.output("out")),
        level_count_(setup.length(levels_)),
        ratio_count_(setup.length(ratios_)),
        decay_count_(setup.length(decays_)),
        count_(level_count_ > 0 ? level_count_ : std::max({ratio_count_, decay_count_, 1})),
        halvings_per_block_(halvings_in_60_db * block_frames / setup.rate()) {
    for (const ParamId list : {ratios_, decays_}) {
      if (setup.length(list) > count_) {
        setup.fail(list, "this list has " + std::to_string(setup.length(list)) +
                             " items, but \"levels\" has only " + std::to_string(count_));
      }
    }
    setup.lane_state(sizeof(Economy) + sizeof(Partial) * count_);
  }

  void render(const Pack& pack) const {
    auto& economy = pack.state<Economy>();
    auto* partials = reinterpret_cast<Partial*>(&economy + 1);
    Block buffer;
    const Signal turns = pitch_.turns(pack, buffer);
    const Lanes mean_turns = 0.5F * (turns.from + turns.to);

    const Mask live = pack.live();
    const Mask fresh = pack.voice().fresh;
    const Mask triggered = pack.voice().triggered;
    const Lanes keep_scale = economy.begin_block(pack.economy());
    const bool thinning = any(economy.depth > 0.0F);

    bool any_modulated = false;
    Block modulated;
    SineBank bank;
    Lanes loudest = 0.0F;
    for (int n = 0; n < count_; ++n) {
      Partial& partial = partials[n];
      const Signal level = n < level_count_ ? pack.item(levels_, n) : constant(1);
      const Signal ratio = n < ratio_count_ ? pack.item(ratios_, n) : constant(n + 1);
      Lanes fade = 1.0F;
      if (n < decay_count_) fade = decay(partial, pack.item(decays_, n).to, triggered);
      const Lanes strength = abs(level.to) * fade;
      loudest = max(loudest, strength);
      if (thinning) fade *= Economy::share(strength, keep_scale);

      if (turns.audio() || level.audio() || ratio.audio()) {
        if (!std::exchange(any_modulated, true)) clear(modulated);
        add_modulated(partial, turns, level, ratio, fade, fresh, modulated.data());
        continue;
      }
      const Lanes gain = where(live, level.to * fade * below_nyquist(turns.to * ratio.to));
      const Lanes last_gain = where(live, select(fresh, gain, partial.gain));
      const Ints step = step_of(mean_turns, 0.5F * (ratio.from + ratio.to));
      if (any((gain != 0.0F) | (last_gain != 0.0F))) bank.add(partial.phase, step, last_gain, gain);
      partial.phase += step * static_cast<std::uint32_t>(block_frames);
      partial.gain = gain;
    }
    economy.loudest = loudest;

    const Stream level(pack.param(level_));
    Lanes* const out = pack.output(out_);
    bank.finish(level, out);
    if (!any_modulated) return;
    for (int i = 0; i < block_frames; ++i) out[i] += modulated[i] * level[i];
  }

 private:
  static constexpr float halvings_in_60_db = 9.96578F;

  struct Partial {
    Ints phase;
    Lanes gain;      ///< At the end of the last block; at audio rate, without the level.
    Lanes halvings;  ///< How far it has decayed.
  };

  /// Under overload, partials 27 dB below the loudest fade out, and then cost nothing.
  struct Economy {
    Lanes depth;  ///< 0 to 1.
    Lanes loudest;

    /// What share() needs for this block.
    LANE_INLINE Lanes begin_block(bool wanted) {
      depth = step_towards(depth, wanted ? 1.0F : 0.0F, 1.0F / 64);
      return 22.0F / max(depth * loudest, 1e-20F);
    }
    LANE_INLINE static Lanes share(Lanes strength, Lanes scale) {
      // The small addend keeps an audio-rate level that ends the block at 0.
      return clamp((strength + 1e-12F) * scale - 1.0F, 0.0F, 1.0F);
    }
  };

  LANE_INLINE static Signal constant(int value) {
    return {static_cast<float>(value), static_cast<float>(value)};
  }

  /// The whole part of the ratio multiplies an integer, so harmonics stay locked for ever.
  LANE_INLINE static Ints step_of(Lanes turns, Lanes ratio) {
    const Lanes whole = round(ratio);
    return wrapped_phase(turns) * to_int(whole) + wrapped_phase(turns * (ratio - whole));
  }

  /// The part of its level that the partial has left at the end of the block.
  LANE_INLINE Lanes decay(Partial& partial, Lanes seconds, Mask triggered) const {
    constexpr float inaudible = 20;  // -120 dB
    const Lanes more = where(seconds > 0.0F, halvings_per_block_ / max(seconds, 1e-6F));
    partial.halvings = min(where(~triggered, partial.halvings) + more, inaudible);
    return where(partial.halvings < inaudible, exp2(-partial.halvings));
  }

  /// The slow way, frame by frame, for a partial that is modulated at audio rate.
  static void add_modulated(Partial& partial, const Signal& turns, const Signal& level,
                            const Signal& ratio, Lanes fade, Mask fresh, Lanes* out) {
    const Ramp fades(select(fresh, fade, partial.gain), fade);
    const Stream speeds(turns);
    const Stream levels(level);
    const Stream ratios(ratio);
    Ints phase = partial.phase;
    for (int i = 0; i < block_frames; ++i) {
      const Lanes gain = levels[i] * fades[i] * below_nyquist(speeds[i] * ratios[i]);
      out[i] += gain * sin_turns(phase_turns(phase));
      phase += step_of(speeds[i], ratios[i]);
    }
    partial.phase = phase;
    partial.gain = fade;
  }

  Pitch pitch_;
  ParamId levels_, ratios_, decays_, level_;
  OutputId out_;
  int level_count_, ratio_count_, decay_count_, count_;
  float halvings_per_block_;  ///< Of a decay that lasts one second.
};

}  // namespace

ModuleType additive_module() {
  constexpr int most_partials = 256;
  return {{.type = "additive",
           .category = "oscillator",
           .summary = "A sum of up to 256 sines, each with its own level, ratio and decay.",
           .outputs = {{.name = "out", .help = "The sum. Partials fade out at half the rate."}},
           .params = oscillator_params(
               {{.name = "levels",
                 .kind = ParamKind::list,
                 .unit = Unit::gain,
                 .min = -8,
                 .max = 8,
                 .initial = 1,
                 .taper = Taper::cubic,
                 .help = "One for each partial; all 1 if left out. A negative level inverts.",
                 .max_length = most_partials},
                {.name = "ratios",
                 .kind = ParamKind::list,
                 .max = 1024,
                 .initial = 1,
                 .taper = Taper::cubic,
                 .help = "Each partial's multiple of the frequency; by default 1, 2, 3 and so on.",
                 .max_length = most_partials},
                {.name = "decays",
                 .kind = ParamKind::list,
                 .unit = Unit::seconds,
                 .max = 600,
                 .taper = Taper::cubic,
                 .help = "The time in which each partial falls by 60 dB; with 0 or none it holds.",
                 .max_length = most_partials}})},
          prepare<Additive>};
}

}  // namespace racksynth::RACKSYNTH_ISA
