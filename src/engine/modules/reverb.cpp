// A feedback delay network (Jot, 1991) of eight lines, each with an all-pass diffuser in it and a
// three-band decay, as in Adriaensen's Zita-rev1.
//
// Every delay is longer than a block, so lines, diffusers and the mixing matrix work along time.
// Only the decay filters are recursive; for them the block is transposed, with a line in each lane.
#include <cmath>

#include "engine/dsp/read_head.hpp"
#include "engine/dsp/reverb_decay.hpp"
#include "engine/graph/setup.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Reverb final : public PackModule<Reverb> {
 public:
  explicit Reverb(Setup& setup)
      : in_(setup.input("in")),
        decay_(setup.param("decay")),
        low_decay_(setup.param("low_decay")),
        damping_(setup.param("damping")),
        predelay_(setup.param("predelay")),
        mix_(setup.param("mix")),
        out_(setup.output("out")),
        rate_(setup.rate()) {
    LinePlan plan(sizeof(Memory));
    const float size = setup.fixed(setup.param("size"));
    const auto add = [&](float milliseconds) {
      const int frames =
          std::max(static_cast<int>(milliseconds * size * rate_ / 1000), block_frames);
      return FixedLine{plan.add(static_cast<float>(frames)), frames};
    };
    for (int n = 0; n < reverb_lines; ++n) {
      diffusers_[n] = add(diffuser_milliseconds[n]);
      lines_[n] = add(line_milliseconds[n]);
      loops_.diffuser_seconds[n] = static_cast<float>(diffusers_[n].frames) / rate_;
      loops_.line_seconds[n] = static_cast<float>(lines_[n].frames) / rate_;
    }
    for (const int channel : {left_channel, right_channel}) {
      predelays_[channel] = plan.add(longest_predelay_seconds * rate_);
      for (int n = 0; n < reverb_inlet_stages; ++n)
        inlets_[channel][n] = add(inlet_milliseconds[channel][n]);
    }
    setup.voice_memory(plan.bytes());
  }

  void render(const Pack& pack) const {
    for (int lane = 0; lane < pack.voices(); ++lane) render_voice(pack, lane);
    pack.expect_echo(pack.param(predelay_).to + loops_.line_seconds.back());
  }

  static constexpr float longest_predelay_seconds = 0.5F;

 private:
  // No two lengths stand in a simple ratio, or their echoes would pile up and ring.
  static constexpr std::array<float, reverb_lines> line_milliseconds = {
      61.31F, 73.93F, 83.17F, 98.59F, 109.73F, 127.61F, 146.27F, 167.89F};
  static constexpr std::array<float, reverb_lines> diffuser_milliseconds = {
      17.47F, 11.83F, 22.91F, 8.69F, 19.79F, 13.61F, 25.37F, 15.13F};
  static constexpr std::array<std::array<float, reverb_inlet_stages>, 2> inlet_milliseconds = {
      {{1.93F, 4.57F, 7.79F}, {2.29F, 4.01F, 7.07F}}};

  struct FixedLine {
    LinePlace place;
    int frames = 0;
  };

  struct Memory {
    ReverbDecay decay;
    ReadHead predelay;
  };

  void clear_lines(std::byte* bytes) const {
    for (const FixedLine& line : lines_) DelayLine::clear(bytes, line.place);
    for (const FixedLine& line : diffusers_) DelayLine::clear(bytes, line.place);
    for (const int channel : {left_channel, right_channel}) {
      DelayLine::clear(bytes, predelays_[channel]);
      for (const FixedLine& line : inlets_[channel]) DelayLine::clear(bytes, line.place);
    }
  }

  void render_voice(const Pack& pack, int lane) const {
    Memory& memory = *pack.memory<Memory>(lane);
    auto* bytes = pack.memory<std::byte>(lane);
    const ReverbDecay::Times times{pack.param(decay_).to[lane], pack.param(low_decay_).to[lane],
                                   pack.param(damping_).to[lane]};
    const float predelay_frames =
        round(clamp(pack.param(predelay_).to, 0.0F, longest_predelay_seconds) * rate_)[lane];
    if (pack.voice().fresh[lane]) {
      memory.decay.start(times, loops_, rate_);
      memory.predelay.start(predelay_frames, rate_);
      clear_lines(bytes);
    }
    memory.decay.follow(times, loops_, rate_);
    memory.predelay.rest_at(predelay_frames);

    std::array<MonoBlock, 2> dry;
    std::array<MonoBlock, 2> fed;
    for (const int channel : {left_channel, right_channel}) {
      dry[channel] = frames_of(pack.input(in_, channel), lane);
      fed[channel] = let_in(memory, bytes, channel, dry[channel]);
    }
    const std::array<MonoBlock, 2> wet = circulate(memory.decay, bytes, fed);
    const MonoBlock amount = frames_of(pack.param(mix_), lane);
    for (const int channel : {left_channel, right_channel}) {
      write_blend(pack.output(out_, channel), lane, dry[channel], wet[channel], amount);
    }
  }

  /// Delays one channel and smears it, so that even a click enters the network as a dense burst.
  LANE_INLINE MonoBlock let_in(const Memory& memory, std::byte* bytes, int channel,
                               const MonoBlock& dry) const {
    const DelayLine line(bytes, predelays_[channel]);
    std::memcpy(line.present(), dry.data(), sizeof dry);
    MonoBlock frames = memory.predelay.read_whole(line);
    line.advance();
    for (const FixedLine& inlet : inlets_[channel]) {
      diffuse(bytes, inlet, reverb_diffusion, memory.decay.inlet_gain(), frames);
    }
    for (int i = 0; i < block_frames; i += lane_count) {
      (frames_at(frames, i) * memory.decay.feed_gain(i)).store(&frames[i]);
    }
    return frames;
  }

  /// Schroeder's all-pass, with `loss` in its delay so that it rings no longer than the reverb.
  LANE_INLINE static void diffuse(std::byte* bytes, const FixedLine& diffuser, float coefficient,
                                  float loss, MonoBlock& frames) {
    const DelayLine line(bytes, diffuser.place);
    const float* past = line.past(diffuser.frames);
#pragma GCC unroll 8
    for (int i = 0; i < block_frames; i += lane_count) {
      const Lanes delayed = Lanes::load(past + i) * loss;
      const Lanes entering = frames_at(frames, i) - coefficient * delayed;
      entering.store(line.present() + i);
      (delayed + coefficient * entering).store(&frames[i]);
    }
    line.advance();
  }

  /// The signs below are chosen so that what passes straight through the diffusers cancels in both
  /// outputs: left and right then hear different reflections, and neither hears the dry sound.
  std::array<MonoBlock, 2> circulate(ReverbDecay& decay, std::byte* bytes,
                                     const std::array<MonoBlock, 2>& fed) const {
    std::array<DelayLine, reverb_lines> lines;
    std::array<const float*, reverb_lines> ends;
    for (int n = 0; n < reverb_lines; ++n) {
      lines[n] = DelayLine(bytes, lines_[n].place);
      ends[n] = lines[n].past(lines_[n].frames);
    }
    std::array<MonoBlock, reverb_lines> rows;
    decay.filter(ends, rows);

    for (int n = 0; n < reverb_lines; ++n) {
      const MonoBlock& feed = fed[n < reverb_lines / 2 ? left_channel : right_channel];
      const float sign = n % 4 < 2 ? 1 : -1;
#pragma GCC unroll 8
      for (int i = 0; i < block_frames; i += lane_count) {
        (frames_at(rows[n], i) + sign * frames_at(feed, i)).store(&rows[n][i]);
      }
      diffuse(bytes, diffusers_[n], n % 2 == 0 ? reverb_diffusion : -reverb_diffusion,
              decay.diffuser_gain(n), rows[n]);
    }

    std::array<MonoBlock, 2> wet;
    for (int i = 0; i < block_frames; i += lane_count) {
      std::array<Lanes, reverb_lines> x;
#pragma GCC unroll 8
      for (int n = 0; n < reverb_lines; ++n) x[n] = frames_at(rows[n], i);
      hadamard(x);
#pragma GCC unroll 8
      for (int n = 0; n < reverb_lines; ++n) x[n].store(lines[n].present() + i);
      x[2].store(&wet[left_channel][i]);
      x[4].store(&wet[right_channel][i]);
    }
    for (const DelayLine& line : lines) line.advance();
    return wet;
  }

  /// Sends every line to every other, √8 times louder; ReverbDecay takes that factor back.
  template <int Span = reverb_lines / 2>
  LANE_INLINE static void hadamard(std::array<Lanes, reverb_lines>& x) {
#pragma GCC unroll 8
    for (int n = 0; n < reverb_lines; ++n) {
      if (n / Span % 2 != 0) continue;
      const Lanes sum = x[n] + x[n + Span];
      x[n + Span] = x[n] - x[n + Span];
      x[n] = sum;
    }
    if constexpr (Span > 1) hadamard<Span / 2>(x);
  }

  InputId in_;
  ParamId decay_, low_decay_, damping_, predelay_, mix_;
  OutputId out_;
  float rate_;
  ReverbDecay::Loops loops_{};
  std::array<FixedLine, reverb_lines> lines_, diffusers_;
  std::array<std::array<FixedLine, reverb_inlet_stages>, 2> inlets_;
  std::array<LinePlace, 2> predelays_;
};

}  // namespace

ModuleType reverb_module() {
  return {{.type = "reverb",
           .category = "effect",
           .summary = "A stereo reverb: a feedback delay network of eight lines.",
           .inputs = {{.name = "in", .help = "The signal.", .stereo = true}},
           .outputs = {{.name = "out", .help = "The signal in the room.", .stereo = true}},
           .params = {{.name = "decay",
                       .unit = Unit::seconds,
                       .min = 0.1F,
                       .max = 100,
                       .initial = 2,
                       .taper = Taper::exponential,
                       .help = "The time in which the middle frequencies fall by 60 dB."},
                      {.name = "low_decay",
                       .unit = Unit::seconds,
                       .max = 100,
                       .taper = Taper::cubic,
                       .help = "The same below 200 Hz; 0 follows decay."},
                      {.name = "damping",
                       .unit = Unit::hertz,
                       .min = 200,
                       .max = 24000,
                       .initial = 8000,
                       .taper = Taper::exponential,
                       .help = "The frequency that dies twice as fast as the middle ones."},
                      {.name = "predelay",
                       .unit = Unit::seconds,
                       .max = Reverb::longest_predelay_seconds,
                       .initial = 0.01F,
                       .taper = Taper::cubic,
                       .help = "A gap before the first reflections."},
                      {.name = "size",
                       .min = 0.1F,
                       .max = 2,
                       .initial = 1,
                       .taper = Taper::exponential,
                       .help = "Scales the room, from a box to a cathedral. Read at load."},
                      {.name = "mix",
                       .initial = 0.25F,
                       .help = "From the input, at 0, to the reverberation alone."}}},
          prepare<Reverb>};
}

}  // namespace racksynth::RACKSYNTH_ISA
