// The envelopes: adsr, and ads, which is the same without a release.
//
// Each stage is a curve from where the last one left off to its target, walked by a position that
// runs from 0 to 1. So a stage lasts exactly its time, whatever its shape or its starting level.
#include "engine/dsp/math.hpp"
#include "engine/dsp/summer.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

template <bool Releases>
class Envelope final : public PackModule<Envelope<Releases>> {
 public:
  explicit Envelope(Setup& setup)
      : in_(setup.input("in")),
        gate_(setup.input("gate")),
        attack_(setup.param("attack")),
        decay_(setup.param("decay")),
        sustain_(setup.param("sustain")),
        release_(Releases ? setup.param("release") : ParamId{}),
        curve_(setup.param("curve")),
        velocity_(setup.param("velocity")),
        out_(setup.output("out")),
        env_(setup.output("env")),
        block_seconds_(block_frames / setup.rate()),
        amplifies_(setup.connected(in_)),
        gated_(setup.connected(gate_)),
        per_voice_(setup.scope() == Scope::voice) {
    setup.lane_state(sizeof(State));
    if (Releases) setup.ends_notes();
  }

  void render(const Pack& pack) const {
    State& state = pack.state<State>();
    follow_gate(pack, state);
    const Mask resting = (state.position >= 1.0F) & ~state.attacking;
    if (all(resting | ~pack.live())) {
      state.level = select(state.open, pack.param(sustain_).to, Releases ? 0.0F : state.level);
    } else {
      advance(pack, state);
    }
    if (Releases) pack.keep_alive(state.open | (state.level > 0.0F));

    const Lanes from = state.output;
    const Lanes to = state.level * mix(1.0F, pack.voice().velocity.to, pack.param(velocity_).to);
    state.output = to;
    pack.write_slow(env_, from, to);
    const Signal in = amplifies_ ? pack.input(in_) : Signal{1.0F, 1.0F};
    write_product(pack, out_, in, {from, to});
  }

 private:
  /// Sustain is the end of the decay, and silence the end of the release.
  struct State {
    Mask open;
    Mask attacking;
    Lanes start;
    Lanes position;
    Lanes position_error;  ///< What rounding has lost, or a long stage would drift.
    Lanes level;
    Lanes output;
  };

  LANE_INLINE void follow_gate(const Pack& pack, State& state) const {
    Mask open = pack.voice().gate.to > 0.0F;
    Mask triggered = pack.voice().triggered;
    if (gated_) {
      // In a voice the key still has the last word, so that no patch can hang a note.
      const Mask high = pack.input(gate_).to > 0.5F;
      open = per_voice_ ? open & high : high;
      triggered = per_voice_ ? triggered & high : Mask{};
    }
    const Mask starts = triggered | (open & ~state.open);
    const Mask changes = starts | (state.open & ~open);
    if (!any(changes)) return;
    state.open = open;
    state.attacking = open & (state.attacking | starts);
    state.start = select(changes, state.level, state.start);
    state.position = where(~changes, state.position);
    state.position_error = where(~changes, state.position_error);
  }

  LANE_INLINE void advance(const Pack& pack, State& state) const {
    const Lanes attack = pack.param(attack_).to;
    const Lanes decay = pack.param(decay_).to;
    const Lanes release = Releases ? pack.param(release_).to : Lanes(0.0F);
    const Lanes seconds = select(state.attacking, attack, select(state.open, decay, release));
    const Lanes stride = block_seconds_ / max(seconds, 1e-6F) + state.position_error;
    const Lanes position = state.position + stride;
    const Mask arrived = position >= 1.0F;
    state.position_error = where(~arrived, stride - (position - state.position));

    const Lanes target = select(state.attacking, 1.0F, where(state.open, pack.param(sustain_).to));
    // An attack as curved as a decay would be over, to the ear, long before its time.
    const Lanes halvings =
        pack.param(curve_).to * select(state.attacking, Lanes(2.5F), Lanes(10.0F));
    const Lanes level = select(arrived, target, mix(state.start, target, bend(position, halvings)));
    state.level = Releases ? level : select(state.open, level, state.level);

    // The decay starts as far in as the attack overran, so that their sum stays on time.
    const Mask peaked = state.attacking & arrived;
    const Lanes overrun = (position - 1.0F) * seconds / max(decay, 1e-6F);
    state.position = min(select(peaked, overrun, position), 1.0F);
    state.start = select(peaked, 1.0F, state.start);
    state.attacking = state.attacking & ~arrived;
  }

  /// From 0 to 1 along an exponential that halves this many times on the way.
  LANE_INLINE static Lanes bend(Lanes position, Lanes halvings) {
    const Lanes curved = (1.0F - exp2(-halvings * position)) / (1.0F - exp2(-halvings));
    return select(abs(halvings) < 0.01F, position, curved);
  }

  InputId in_, gate_;
  ParamId attack_, decay_, sustain_, release_, curve_, velocity_;
  OutputId out_, env_;
  float block_seconds_;
  bool amplifies_;
  bool gated_;
  bool per_voice_;
};

ParamSpec stage_time(const char* name, float seconds, const char* help) {
  return {.name = name,
          .unit = Unit::seconds,
          .max = 60,
          .initial = seconds,
          .taper = Taper::cubic,
          .help = help};
}

Descriptor envelope_descriptor(const char* type, const char* summary, bool releases) {
  Descriptor descriptor{
      .type = type,
      .category = "control",
      .summary = summary,
      .inputs = {{"in", "A signal to amplify."},
                 {"gate", "If wired, the envelope is open only while this is above 0.5."}},
      .outputs = {{.name = "out",
                   .help = "in × the envelope, or with no input the envelope.",
                   .rate = OutputRate::as_needed},
                  {.name = "env", .help = "Always the envelope.", .rate = OutputRate::slow}},
      .params = {stage_time("attack", 0.005F, "From the current level to the peak."),
                 stage_time("decay", 0.2F, "From the peak to the sustain level."),
                 {.name = "sustain", .initial = 1, .help = "The level while the key is down."}}};
  if (releases) descriptor.params.push_back(stage_time("release", 0.2F, "From key-up to silence."));
  descriptor.params.push_back(
      {.name = "curve",
       .min = -1,
       .initial = 0.6F,
       .help = "0 is straight, 1 steeply exponential; below 0, slow at first."});
  descriptor.params.push_back(
      {.name = "velocity", .initial = 1, .help = "How far the note's velocity scales it."});
  return descriptor;
}

}  // namespace

ModuleType adsr_module() {
  return {envelope_descriptor("adsr", "An envelope, and with an input an amplifier.", true),
          prepare<Envelope<true>>};
}

ModuleType ads_module() {
  return {envelope_descriptor(
              "ads", "An envelope that holds its level after note-off, and keeps no voice alive.",
              false),
          prepare<Envelope<false>>};
}

}  // namespace racksynth::RACKSYNTH_ISA
