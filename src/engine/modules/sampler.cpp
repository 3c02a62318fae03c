// Plays sound files at any pitch, band-limited, chosen by key and velocity.
#include <algorithm>
#include <new>
#include <vector>

#include "engine/dsp/pitch.hpp"
#include "engine/dsp/playhead.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Sampler final : public PackModule<Sampler> {
 public:
  explicit Sampler(Setup& setup)
      : pitch_(setup),
        start_(setup.param("start")),
        level_(setup.param("level")),
        out_(setup.output("out")),
        zones_(read_zones(setup)),
        kernels_(sinc_kernels()),
        fade_per_frame_(1 / (restart_seconds * setup.rate())) {
    for (const Zone& zone : zones_) channels_ = std::max(channels_, zone.map->channels());
    if (channels_ == 1) setup.mono();
    setup.voice_memory(sizeof(Heads));
  }

  void render(const Pack& pack) const {
    Block buffer;
    const Signal turns = pitch_.turns(pack, buffer);
    for (int c = 0; c < channels_; ++c) std::fill_n(pack.output(out_, c), block_frames, 0.0F);

    for (int lane = 0; lane < pack.voices(); ++lane) {
      Heads& heads = heads_of(pack, lane);
      if (!heads.current.playing() && !heads.leaving.playing()) continue;
      const MonoBlock speed = frames_of(turns, lane);
      Playhead::Frames frames;
      if (heads.current.playing()) {
        heads.current.play(kernels_, speed, frames);
      } else {
        frames = {};
      }
      if (heads.leaving.playing()) add_leaving(heads, speed, frames);
      for (int c = 0; c < channels_; ++c) set_frames(pack.output(out_, c), lane, frames[c]);
    }

    const Stream level(pack.param(level_));
    for (int c = 0; c < channels_; ++c) {
      Lanes* out = pack.output(out_, c);
      for (int i = 0; i < block_frames; ++i) out[i] *= level[i];
    }
  }

 private:
  static constexpr float restart_seconds = 0.005F;

  /// When a mono voice is struck again, the old sound fades out under the new one.
  struct Heads {
    Playhead current;
    Playhead leaving;
    float leaving_gain = 0;
  };

  /// The voice's playheads, started if a note begins in this block.
  [[nodiscard]] Heads& heads_of(const Pack& pack, int lane) const {
    const VoiceLanes& voice = pack.voice();
    auto* heads = pack.memory<Heads>(lane);
    if (voice.fresh[lane]) heads = new (heads) Heads;
    if (!voice.triggered[lane]) return *heads;

    if (heads->current.playing()) *heads = {.leaving = heads->current, .leaving_gain = 1};
    const float key = clamp(round(voice.key_target), 0.0F, 127.0F)[lane];
    const float velocity = clamp(round(voice.velocity_target * 127.0F), 1.0F, 127.0F)[lane];
    const auto zone = std::find_if(zones_.begin(), zones_.end(), [&](const Zone& candidate) {
      return candidate.keys.holds(key) && candidate.velocities.holds(velocity);
    });
    if (zone != zones_.end()) heads->current = {*zone, max(pack.param(start_).to, 0.0F)[lane]};
    return *heads;
  }

  void add_leaving(Heads& heads, const MonoBlock& speed, Playhead::Frames& frames) const {
    Playhead::Frames old;
    heads.leaving.play(kernels_, speed, old);
    for (int i = 0; i < block_frames; ++i) {
      heads.leaving_gain = std::max(heads.leaving_gain - fade_per_frame_, 0.0F);
      for (int c = 0; c < channels_; ++c) frames[c][i] += heads.leaving_gain * old[c][i];
    }
    if (heads.leaving_gain == 0) heads.leaving = {};
  }

  Pitch pitch_;
  ParamId start_, level_;
  OutputId out_;
  std::vector<Zone> zones_;
  const SincKernels& kernels_;
  float fade_per_frame_;
  int channels_ = 1;
};

}  // namespace

ModuleType sampler_module() {
  std::vector<ParamSpec> params = zone_params();
  params.push_back({.name = "start",
                    .unit = Unit::seconds,
                    .max = 3600,
                    .taper = Taper::cubic,
                    .help = "Where in the file a note begins."});
  return {{.type = "sampler",
           .category = "oscillator",
           .summary = "Plays sound files at any pitch, once or looped, chosen by key and velocity.",
           .outputs = {{.name = "out", .help = "Stereo if a file is.", .stereo = true}},
           .params = oscillator_params(std::move(params))},
          prepare<Sampler>};
}

}  // namespace racksynth::RACKSYNTH_ISA
