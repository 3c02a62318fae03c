// Discrete summation with a complex amplitude ratio, after Moorer and Reike, morphing between two
// sets of parameters. The sum itself is in dsp/sidebands.hpp.
#include <string>
#include <vector>

#include "engine/dsp/sidebands.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

/// Those of a set, but for `pitch`, which every oscillator has.
std::vector<ParamSpec> dsf_set_params() {
  return {
      {.name = "amplitude_ratio",
       .initial = 0.5,
       .help = "Each sideband's level against the one before: brightness."},
      {.name = "m",
       .min = -256,
       .max = 256,
       .initial = 1,
       .taper = Taper::cubic,
       .help = "Sidebands are spaced by m / c times the frequency."},
      {.name = "c",
       .max = 256,
       .initial = 1,
       .taper = Taper::cubic,
       .help = "Divides the spacing. At 0 only the carrier is left."},
      {.name = "m_offset",
       .unit = Unit::hertz_offset,
       .min = -20000,
       .max = 20000,
       .taper = Taper::cubic,
       .help = "Added to the spacing."},
      {.name = "comb_angle",
       .min = -4,
       .max = 4,
       .help = "The combs' angle from one sideband to the next, in units of π."},
      {.name = "comb_phase",
       .min = -100,
       .max = 100,
       .taper = Taper::cubic,
       .help = "The combs' angle at the carrier, in units of π; with phase_shift, π a second."}};
}

/// A parameter that has a value in each set.
class MorphedParam {
 public:
  MorphedParam(Setup& setup, const std::string& name)
      : first_(setup.param(name)),
        second_(setup.param("b." + name)),
        own_(setup.given(second_)),
        differs_(own_ || setup.moves(second_)),
        // Giving the second set a value of its own while playing rebuilds the patch.
        unmoved_(differs_ ? setup.initial(second_) : setup.fixed(second_)) {}

  [[nodiscard]] bool differs() const { return differs_; }

  /// The value at `position`, from 0 for the first set to 1 for the second.
  LANE_INLINE Signal at(const Pack& pack, const Signal& position, Block& buffer) const {
    const Signal first = pack.param(first_);
    if (!differs_) return first;
    // With no value of its own, the second set has the first's, and its own modulation on top.
    const auto between = [this](Lanes a, Lanes b, Lanes x) {
      return a * (1.0F - x) + (own_ ? b : a + (b - unmoved_)) * x;
    };
    return derive(buffer, between, first, pack.param(second_), position);
  }

  [[nodiscard]] LANE_INLINE Signal first(const Pack& pack) const { return pack.param(first_); }

 private:
  ParamId first_, second_;
  bool own_, differs_;
  float unmoved_;
};

class Dsf final : public PackModule<Dsf> {
 public:
  explicit Dsf(Setup& setup)
      : pitch_(setup),
        semitones_(setup, "pitch"),
        ratio_(setup, "amplitude_ratio"),
        m_(setup, "m"),
        c_(setup, "c"),
        m_offset_(setup, "m_offset"),
        comb_angle_(setup, "comb_angle"),
        comb_phase_(setup, "comb_phase"),
        sidebands_(setup.param("sidebands")),
        symmetry_(setup.param("symmetry")),
        phase_shift_(setup.param("phase_shift")),
        stereo_(setup.param("stereo")),
        alternate_(setup.param("alternate")),
        spread_(setup.param("spread")),
        morph_(setup.param("morph")),
        range_start_(setup.param("range_start")),
        range_end_(setup.param("range_end")),
        range_mode_(setup.param("range_mode")),
        offset_(setup.param("offset")),
        level_(setup.param("level")),
        out_(setup.output("out")),
        rate_(setup.rate()) {
    setup.lane_state(sizeof(State));
  }

  void render(const Pack& pack) const {
    auto& state = pack.state<State>();
    Block position_frames;
    const Signal position = morph_position(pack, state, position_frames);

    Block carrier_frames;
    Block spacing_frames;
    Block ratio_frames;
    SidebandInputs in;
    in.carrier = carrier(pack, position, carrier_frames);
    in.spacing = spacing(pack, position, in.carrier, spacing_frames);
    in.ratio = ratio_.at(pack, position, ratio_frames);
    set_combs(pack, position, state, in);
    in.count = static_cast<float>(pack.setting(sidebands_));
    in.two_sided = pack.setting<bool>(symmetry_);
    in.frame_rate = rate_;
    in.fresh = pack.voice().fresh;

    Block re;
    Block im;
    state.sidebands.render(in, re, im);
    write_stereo(pack, state, re, im);
  }

 private:
  enum class Stereo : std::uint8_t { lr, ms, sm };
  enum class RangeMode : std::uint8_t { continuous, per_note };

  struct State {
    Sidebands sidebands;
    Ints travel;        ///< The combs' phase, with phase_shift.
    Lanes range_start;  ///< As they were when the note began.
    Lanes range_end;
    Lanes handedness;  ///< 1, or -1 with the channels swapped.
  };

  Signal morph_position(const Pack& pack, State& state, Block& buffer) const {
    const VoiceLanes& voice = pack.voice();
    const bool per_note = pack.setting<RangeMode>(range_mode_) == RangeMode::per_note;
    const auto bound = [&](ParamId id, Lanes& kept) -> Signal {
      const Signal now = pack.param(id);
      const Lanes last = select(voice.fresh, now.to, kept);
      kept = select(voice.triggered, now.to, last);
      return per_note ? Signal{last, kept} : now;
    };
    return derive(buffer, mix, bound(range_start_, state.range_start),
                  bound(range_end_, state.range_end), pack.param(morph_));
  }

  Signal carrier(const Pack& pack, const Signal& position, Block& buffer) const {
    const Signal turns = pitch_.turns(pack, buffer);
    if (!semitones_.differs()) return turns;
    // `turns` has the first set's pitch, and the offset must still come last.
    const auto retuned = [this](Lanes first_turns, Lanes offset_hz, Lanes first, Lanes morphed) {
      const Lanes offset = offset_hz / rate_;
      return (first_turns - offset) * exp2((morphed - first) * (1.0F / 12)) + offset;
    };
    Block pitch_frames;
    return derive(buffer, retuned, turns, pack.param(offset_), semitones_.first(pack),
                  semitones_.at(pack, position, pitch_frames));
  }

  Signal spacing(const Pack& pack, const Signal& position, const Signal& carrier_turns,
                 Block& buffer) const {
    const auto turns = [this](Lanes carried, Lanes m, Lanes c, Lanes offset_hz) {
      return clamp(carried * (m / max(c, 1e-9F)) + offset_hz / rate_, -1e6F, 1e6F);
    };
    std::array<Block, 3> frames;
    return derive(buffer, turns, carrier_turns, m_.at(pack, position, frames[0]),
                  c_.at(pack, position, frames[1]), m_offset_.at(pack, position, frames[2]));
  }

  void set_combs(const Pack& pack, const Signal& position, State& state, SidebandInputs& in) const {
    const auto set_angles = [](const Signal& half_turns, PhaseBlock& angles) {
      if (half_turns.steady()) return angles.fill(wrapped_phase(0.5F * half_turns.to));
      for (int i = 0; i < block_frames; ++i) angles[i] = wrapped_phase(0.5F * half_turns[i]);
    };
    Block buffer;
    set_angles(comb_angle_.at(pack, position, buffer), in.comb_angle);
    const Signal phase = comb_phase_.at(pack, position, buffer);
    if (!pack.setting<bool>(phase_shift_)) return set_angles(phase, in.comb_phase);
    const auto step = [scale = 0.5F / rate_](Lanes speed) { return phase_step(speed * scale); };
    state.travel = run_phase(state.travel, phase, step, in.comb_phase);
  }

  void write_stereo(const Pack& pack, State& state, const Block& re, const Block& im) const {
    const VoiceLanes& voice = pack.voice();
    const Ints swapping = pack.setting<bool>(alternate_) ? 1U : 0U;
    const Lanes wanted = select((voice.serial & swapping) == 0U, Lanes(1.0F), Lanes(-1.0F));
    const Lanes last = select(voice.fresh, wanted, state.handedness);
    state.handedness = step_towards(last, wanted, 0.125F);
    const Stream width([](Lanes spread, Lanes hand) { return spread * hand; }, pack.param(spread_),
                       Signal{last, state.handedness});

    const auto stereo = pack.setting<Stereo>(stereo_);
    const Stream level(pack.param(level_));
    Lanes* left = pack.output(out_, left_channel);
    Lanes* right = pack.output(out_, right_channel);
    for (int i = 0; i < block_frames; ++i) {
      const Lanes coded_left = stereo == Stereo::lr ? re[i] : re[i] + im[i];
      const Lanes coded_right = stereo == Stereo::lr   ? im[i]
                                : stereo == Stereo::ms ? re[i] - im[i]
                                                       : im[i] - re[i];
      const Lanes crossed = (0.5F - 0.5F * width[i]) * (coded_right - coded_left);
      left[i] = (coded_left + crossed) * level[i];
      right[i] = (coded_right - crossed) * level[i];
    }
  }

  Pitch pitch_;
  MorphedParam semitones_, ratio_, m_, c_, m_offset_, comb_angle_, comb_phase_;
  ParamId sidebands_, symmetry_, phase_shift_, stereo_, alternate_, spread_;
  ParamId morph_, range_start_, range_end_, range_mode_, offset_, level_;
  OutputId out_;
  float rate_;
};

}  // namespace

ModuleType dsf_module() {
  const std::vector<ParamSpec> set = dsf_set_params();
  std::vector<ParamSpec> params = set;
  params.insert(
      params.end(),
      {{.name = "sidebands",
        .kind = ParamKind::integer,
        .max = 1024,
        .initial = 32,
        .taper = Taper::cubic,
        .help = "On each side of the carrier. The cost does not depend on it."},
       choice_param("symmetry", {"one_sided", "two_sided"}, "Whether sidebands also lie below."),
       toggle_param("phase_shift", false, "Makes comb_phase a speed, so that the combs travel."),
       choice_param("stereo", {"lr", "ms", "sm"},
                    "The two combs as left and right, as mid and side, or as side and mid."),
       toggle_param("alternate", false, "Swaps the channels at each new note."),
       {.name = "spread", .min = -1, .initial = 1, .help = "0 is mono, and -1 swaps the channels."},
       {.name = "morph", .help = "From range_start to range_end."},
       {.name = "range_start", .help = "Where morph 0 is: 0 at the first set, 1 at the set b."},
       {.name = "range_end", .initial = 1, .help = "Where morph 1 is."},
       choice_param("range_mode", {"continuous", "per_note"},
                    "With per_note, a voice keeps the range that it started with.")});
  params = oscillator_params(std::move(params));

  std::vector<ParamSpec> second = set;
  for (const ParamSpec& param : params) {
    if (param.name == "pitch") second.push_back(param);
  }
  for (ParamSpec& param : second) {
    param.help = "The second set's " + param.name + "; by default the first's.";
    param.name = "b." + param.name;
    params.push_back(param);
  }
  return {{.type = "dsf",
           .category = "oscillator",
           .summary = "Discrete summation: a carrier and up to 1024 sidebands a side, shared "
                      "between the channels by two combs, morphing between two settings.",
           .outputs = {{.name = "out", .help = "The two combs, in stereo.", .stereo = true}},
           .params = std::move(params)},
          prepare<Dsf>};
}

}  // namespace racksynth::RACKSYNTH_ISA
