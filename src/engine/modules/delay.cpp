// A delay whose time may be modulated, with a place for other modules inside its feedback loop.
#include "engine/dsp/feedback.hpp"
#include "engine/dsp/read_head.hpp"
#include "engine/dsp/repeats.hpp"

namespace racksynth::RACKSYNTH_ISA {
namespace {

class Delay final : public PackModule<Delay> {
 public:
  explicit Delay(Setup& setup)
      : repeats_(setup),
        in_(setup.input("in")),
        return_(setup.input("return")),
        head_(setup.param("head")),
        out_(setup.output("out")),
        wet_(setup.output("wet")),
        rate_(setup.rate()),
        longest_frames_(std::max(repeats_.longest_seconds() * rate_, DelayLine::shortest_frames)) {
    LinePlan plan(sizeof(Memory));
    line_ = plan.add(longest_frames_);
    setup.voice_memory(plan.bytes());
  }

  void adapt(Setup& setup, std::span<const Rate> /*inputs*/,
             std::span<const Rate> /*params*/) override {
    returns_ = setup.connected(return_);
    late_frames_ = returns_ && setup.delayed(return_) ? block_frames : 0;
    out_used_ = setup.used(out_);
    wet_used_ = setup.used(wet_);
  }

  void render(const Pack& pack) const {
    Block buffer;
    const Signal wanted = wanted_frames(pack, buffer);
    Lanes reach_frames = 0.0F;
    for (int lane = 0; lane < pack.voices(); ++lane) {
      reach_frames.set(lane, render_voice(pack, lane, wanted));
    }
    pack.expect_echo((reach_frames + late_frames_) / rate_);
  }

 private:
  struct Memory {
    ReadHead head;
    MonoBlock waiting;  ///< The last block of input, which a late return has yet to join.
  };

  /// Reads the line where the head is during one block.
  struct Reader {
    DelayLine line;
    ReadHead head;
    MonoBlock path;
    float longest_frames;

    [[nodiscard]] LANE_INLINE Lanes within_line(Lanes frames) const {
      return clamp(frames, DelayLine::shortest_frames, longest_frames);
    }
    /// The shortest delay that the frames from `frame` on are read at.
    [[nodiscard]] LANE_INLINE Lanes nearest(int frame) const {
      return frames_at(path, frame) - (head.fading() ? std::max(head.leap(), 0.0F) : 0);
    }
    LANE_INLINE Lanes operator()(int frame) const {
      const Lanes frames = frames_at(path, frame);
      const Lanes delayed = line.read(frame, within_line(frames));
      if (!head.fading()) return delayed;
      return head.cross(frame, line.read(frame, within_line(frames - head.leap())), delayed);
    }
  };

  LANE_INLINE Signal wanted_frames(const Pack& pack, Block& buffer) const {
    const Signal seconds = repeats_.seconds(pack);
    const Signal head = pack.param(head_);
    const auto frames = [this](Lanes time, Lanes part) {
      return max(min(time * rate_, longest_frames_) * part - late_frames_,
                 DelayLine::shortest_frames);
    };
    if (!seconds.audio() && !head.audio()) {
      return {frames(seconds.from, head.from), frames(seconds.to, head.to)};
    }
    for (int i = 0; i < block_frames; ++i) buffer[i] = frames(seconds[i], head[i]);
    return {buffer.front(), buffer.back(), buffer.data()};
  }

  /// Returns the longest delay that is heard, in frames.
  [[nodiscard]] float render_voice(const Pack& pack, int lane, const Signal& wanted) const {
    Memory& memory = *pack.memory<Memory>(lane);
    auto* bytes = pack.memory<std::byte>(lane);
    if (pack.voice().fresh[lane]) {
      memory.head.start(wanted.from[lane], rate_);
      memory.waiting = {};
      DelayLine::clear(bytes, line_);
    }
    // Modulation at audio rate is meant to be heard, and is followed exactly.
    if (!wanted.audio()) memory.head.follow(wanted.from[lane], wanted.to[lane]);
    const Reader read{DelayLine(bytes, line_), memory.head,
                      wanted.audio() ? frames_of(wanted, lane) : memory.head.path(),
                      longest_frames_};

    const MonoBlock in = frames_of(pack.input(in_), lane);
    const MonoBlock feedback = repeats_.feedback(pack, lane);
    MonoBlock delayed;
    if (returns_) {
      // A return that closes a cycle is a block late. Holding the input back by as much, and
      // reading that much sooner, keeps every repeat on time.
      const MonoBlock& source = late_frames_ > 0 ? memory.waiting : in;
      delayed = pass_through(read, source, feedback, frames_of(pack.input(return_), lane));
      memory.waiting = in;
    } else {
      delayed = recirculate(read, in, feedback);
    }
    read.line.advance();

    if (out_used_) repeats_.write_mix(pack, lane, in, delayed, pack.output(out_));
    if (wet_used_) write_voice(pack.output(wet_), lane, delayed);
    return wanted.audio() ? longest_frames_ : memory.head.reach();
  }

  static MonoBlock pass_through(const Reader& read, const MonoBlock& in, const MonoBlock& feedback,
                                const MonoBlock& returned) {
    MonoBlock delayed;
    for (int i = 0; i < block_frames; i += lane_count) {
      const Lanes repeat = limit_feedback(frames_at(feedback, i) * frames_at(returned, i));
      (frames_at(in, i) + repeat).store(read.line.present() + i);
    }
    for (int i = 0; i < block_frames; i += lane_count) read(i).store(&delayed[i]);
    return delayed;
  }

  static MonoBlock recirculate(const Reader& read, const MonoBlock& in, const MonoBlock& feedback) {
    MonoBlock delayed;
    for (int i = 0; i < block_frames; i += lane_count) {
      // Under a delay shorter than a register, its later frames depend on its earlier ones. Each
      // pass over it then makes at least one more of them right.
      const int passes = any(read.nearest(i) < lane_count + 1.0F) ? lane_count : 1;
      for (int pass = 0; pass < passes; ++pass) {
        const Lanes heard = read(i);
        heard.store(&delayed[i]);
        const Lanes repeat = limit_feedback(frames_at(feedback, i) * heard);
        (frames_at(in, i) + repeat).store(read.line.present() + i);
      }
    }
    return delayed;
  }

  Repeats repeats_;
  InputId in_, return_;
  ParamId head_;
  OutputId out_, wet_;
  float rate_;
  float longest_frames_;
  LinePlace line_;
  float late_frames_ = 0;
  bool returns_ = false;
  bool out_used_ = true;
  bool wet_used_ = true;
};

}  // namespace

ModuleType delay_module() {
  return {{.type = "delay",
           .category = "effect",
           .summary = "A delay line with feedback. Its time glides like tape, so that a short, "
                      "swept one is a flanger.",
           .inputs = {{"in", "The signal."},
                      {.name = "return",
                       .help = "Fed back in place of the delayed signal: wire it to a filter of "
                               "`wet` to put that filter in the loop.",
                       .closes_loop = true}},
           .outputs = {{"out", "dry × in + wet × the delayed signal."},
                       {"wet", "The delayed signal alone, at full level."}},
           .params = Repeats::params(
               {{.name = "head",
                 .initial = 1,
                 .help = "Where the line is read, as a part of time. The shortest delay is 2 "
                         "frames, or 34 with a loop through return."}})},
          prepare<Delay>};
}

}  // namespace racksynth::RACKSYNTH_ISA
