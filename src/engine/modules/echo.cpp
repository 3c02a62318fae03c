// The cheap delay: whole frames and whole blocks, so that a repeat is a plain copy.
#include "engine/dsp/feedback.hpp"
#include "engine/dsp/read_head.hpp"
#include "engine/dsp/repeats.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Echo final : public PackModule<Echo> {
 public:
  explicit Echo(Setup& setup)
      : repeats_(setup),
        in_(setup.input("in")),
        out_(setup.output("out")),
        wet_(setup.output("wet")),
        rate_(setup.rate()),
        longest_frames_(std::max<float>(repeats_.longest_seconds() * rate_, block_frames)) {
    LinePlan plan(sizeof(ReadHead));
    line_ = plan.add(longest_frames_);
    setup.voice_memory(plan.bytes());
  }

  void adapt(Setup& setup, std::span<const Rate> /*inputs*/,
             std::span<const Rate> /*params*/) override {
    out_used_ = setup.used(out_);
    wet_used_ = setup.used(wet_);
  }

  void render(const Pack& pack) const {
    const Lanes wanted_frames = round(clamp(repeats_.seconds(pack).to * rate_,
                                            static_cast<float>(block_frames), longest_frames_));
    Lanes reach_frames = 0.0F;
    for (int lane = 0; lane < pack.voices(); ++lane) {
      reach_frames.set(lane, render_voice(pack, lane, wanted_frames[lane]));
    }
    pack.expect_echo(reach_frames / rate_);
  }

 private:
  /// Returns the longest delay that is heard, in frames.
  [[nodiscard]] float render_voice(const Pack& pack, int lane, float wanted_frames) const {
    ReadHead& head = *pack.memory<ReadHead>(lane);
    auto* bytes = pack.memory<std::byte>(lane);
    if (pack.voice().fresh[lane]) {
      head.start(wanted_frames, rate_);
      DelayLine::clear(bytes, line_);
    }
    head.rest_at(wanted_frames);

    const DelayLine line(bytes, line_);
    const MonoBlock in = frames_of(pack.input(in_), lane);
    const MonoBlock feedback = repeats_.feedback(pack, lane);
    const MonoBlock delayed = head.read_whole(line);
    for (int i = 0; i < block_frames; i += lane_count) {
      const Lanes repeat = limit_feedback(frames_at(feedback, i) * frames_at(delayed, i));
      (frames_at(in, i) + repeat).store(line.present() + i);
    }
    line.advance();

    if (out_used_) repeats_.write_mix(pack, lane, in, delayed, pack.output(out_));
    if (wet_used_) write_voice(pack.output(wet_), lane, delayed);
    return head.reach();
  }

  Repeats repeats_;
  InputId in_;
  OutputId out_, wet_;
  float rate_;
  float longest_frames_;
  LinePlace line_;
  bool out_used_ = true;
  bool wet_used_ = true;
};

}  // namespace

ModuleType echo_module() {
  return {{.type = "echo",
           .category = "effect",
           .summary = "The cheap fixed delay, of 32 whole frames or more. A new time is reached by "
                      "a crossfade, with no change of pitch.",
           .inputs = {{"in", "The signal."}},
           .outputs = {{"out", "dry × in + wet × the delayed signal."},
                       {"wet", "The delayed signal alone, at full level."}},
           .params = Repeats::params()},
          prepare<Echo>};
}

}  // namespace racksynth::RACKSYNTH_ISA
