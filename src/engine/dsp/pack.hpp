// A module's view of one register of voices for one block.
#pragma once

#include <type_traits>
#include <utility>

#include "engine/dsp/signal.hpp"
#include "engine/graph/module.hpp"
#include "engine/voice/voice_state.hpp"

namespace racksynth::RACKSYNTH_ISA {

using VoiceLanes = BasicVoiceState<Lanes, Ints, Mask>;

enum Channel : int { left_channel = 0, right_channel = 1 };

/// Lanes from voices() up hold no voice. They may compute anything but an index out of range.
class Pack {
 public:
  LANE_INLINE Pack(const Group& group, const Step& step, int index)
      : group_(group), step_(step), memory_(group.packs[index]) {}

  /// Silence if nothing is connected.
  [[nodiscard]] LANE_INLINE Signal input(InputId id, int channel = left_channel) const {
    return read(step_.inputs[2 * static_cast<int>(id) + channel]);
  }
  /// Smoothed, modulated and within its range.
  [[nodiscard]] LANE_INLINE Signal param(ParamId id) const {
    return read(step_.values[static_cast<int>(id)]);
  }
  /// One item of a list, counted from 0.
  [[nodiscard]] LANE_INLINE Signal item(ParamId id, int index) const {
    return read(step_.values[step_.lists[static_cast<int>(id)].first + index]);
  }
  /// An integer, a choice or a toggle. The engine dips the sound around a live change.
  template <class Result = int>
  [[nodiscard]] LANE_INLINE Result setting(ParamId id) const {
    const float value = group_.knobs[step_.values[static_cast<int>(id)].offset].to;
    return static_cast<Result>(static_cast<int>(value));
  }

  /// The frames of an audio-rate output.
  [[nodiscard]] LANE_INLINE Lanes* output(OutputId id, int channel = left_channel) const {
    return at(output_ref(id, channel));
  }
  LANE_INLINE void write_slow(OutputId id, Lanes from, Lanes to, int channel = left_channel) const {
    Lanes* ends = output(id, channel);
    ends[0] = from;
    ends[1] = to;
  }
  [[nodiscard]] LANE_INLINE bool is_slow(OutputId id) const {
    return output_ref(id, left_channel).rate == Rate::slow;
  }

  /// What Setup::lane_state reserved: a struct of Lanes, Ints and Mask, all zero in a fresh voice.
  /// Copy it to a local for a sample loop, or every store to an output will reload it.
  template <class State>
  [[nodiscard]] LANE_INLINE State& state() const {
    static_assert(std::is_trivially_copyable_v<State> && alignof(State) == alignof(Lanes));
    return *reinterpret_cast<State*>(at({step_.state_offset, Rate::slow, Space::state}));
  }
  /// What Setup::voice_memory reserved, for a lane below voices().
  template <class Memory>
  [[nodiscard]] LANE_INLINE Memory* memory(int lane) const {
    return reinterpret_cast<Memory*>(group_.memory + voice().slot[lane] * group_.memory_stride +
                                     step_.memory_offset);
  }

  /// In an effect there is one voice. It follows the newest note, and is fresh only at the start
  /// and after a reset.
  [[nodiscard]] LANE_INLINE int voices() const { return memory_.voices; }
  [[nodiscard]] LANE_INLINE Mask live() const {
    return lane_numbers() < static_cast<float>(voices());
  }
  [[nodiscard]] LANE_INLINE bool any_fresh() const { return memory_.any_fresh; }
  [[nodiscard]] LANE_INLINE VoiceLanes& voice() const {
    return *reinterpret_cast<VoiceLanes*>(at({0, Rate::slow, Space::state}));
  }
  /// Differs from voice to voice and from module to module, but not from run to run.
  [[nodiscard]] LANE_INLINE Ints seed() const { return voice().seed + step_.salt; }
  [[nodiscard]] LANE_INLINE const BlockContext& context() const { return *group_.context; }
  [[nodiscard]] LANE_INLINE bool economy() const { return group_.economy; }

  /// Says, for this block, that these voices' envelopes have not ended.
  LANE_INLINE void keep_alive(Mask running) const {
    voice().enveloped = voice().enveloped | running;
  }
  /// Has these voices reset and counted, as if their output had turned non-finite.
  LANE_INLINE void fault(Mask broken) const { voice().fault = voice().fault | broken; }
  /// Says, for this block, that sound may return after a silence this long, as from a delay.
  LANE_INLINE void expect_echo(Lanes seconds) const { voice().echo_seconds += seconds; }

  [[nodiscard]] LANE_INLINE Lanes* at(SignalRef ref) const {
    return reinterpret_cast<Lanes*>(memory_.spaces[static_cast<int>(ref.space)]) + ref.offset;
  }
  [[nodiscard]] LANE_INLINE Signal read(SignalRef ref) const {
    if (ref.rate == Rate::knob) return {group_.knobs[ref.offset].from, group_.knobs[ref.offset].to};
    const Lanes* data = at(ref);
    if (ref.rate == Rate::slow) return {data[0], data[1]};
    return {data[0], data[block_frames - 1], data};
  }

 private:
  [[nodiscard]] LANE_INLINE SignalRef output_ref(OutputId id, int channel) const {
    return step_.outputs[2 * static_cast<int>(id) + channel];
  }

  const Group& group_;
  const Step& step_;
  const PackMemory& memory_;
};

/// The base of a module that has `void render(const Pack&) const` and needs no interleaving.
template <class Derived>
class PackModule : public Module {
 public:
  void process(const Group& group, const Step& step) const final {
    for (int index = 0; index < group.pack_count; ++index) {
      static_cast<const Derived*>(this)->render(Pack(group, step, index));
    }
  }
};

namespace detail {

template <class Start, class Finish, std::size_t... Index>
void interleave_packs(const Group& group, const Step& step, int first, Start& start, Finish& finish,
                      std::index_sequence<Index...> /*packs*/) {
  const auto run = [&](auto... kernels) {
    for (int i = 0; i < block_frames; ++i) {
      // Nothing is stored until all are worked out, for the reason that write_frames gives.
      const std::array<Lanes, sizeof...(Index)> values{kernels.next(i)...};
      ((kernels.out[i] = values[Index]), ...);
    }
    (finish(Pack(group, step, first + Index), kernels), ...);
  };
  run(start(Pack(group, step, first + Index), first + Index)...);
}

}  // namespace detail

/// For a recursive filter, where each frame waits for the last: runs the packs of a group in one
/// loop, so that their waits overlap. `start(pack, index)` returns a small kernel by value, whose
/// `next(frame)` goes to its `out[frame]`; `finish(pack, kernel)` stores its state.
template <class Start, class Finish>
LANE_INLINE void interleave(const Group& group, const Step& step, Start start, Finish finish) {
  if (group.pack_count == packs_per_group) {
    return detail::interleave_packs(group, step, 0, start, finish,
                                    std::make_index_sequence<packs_per_group>());
  }
  if (group.pack_count >= 2) {
    detail::interleave_packs(group, step, 0, start, finish, std::make_index_sequence<2>());
  }
  if (group.pack_count % 2 == 1) {
    detail::interleave_packs(group, step, group.pack_count - 1, start, finish,
                             std::make_index_sequence<1>());
  }
}

/// One voice's frames, for modules that work along time, such as delays.
LANE_INLINE MonoBlock frames_of(const Signal& signal, int lane) {
  MonoBlock frames;
  if (signal.audio()) {
    for (int i = 0; i < block_frames; ++i) frames[i] = signal.frames[i][lane];
  } else {
    const float from = signal.from[lane];
    const float change = signal.to[lane] - from;
    for (int i = 0; i < block_frames; ++i) frames[i] = from + change * ramp_positions[i];
  }
  return frames;
}

LANE_INLINE void set_frames(Lanes* output, int lane, const MonoBlock& frames) {
  for (int i = 0; i < block_frames; ++i) output[i].set(lane, frames[i]);
}

}  // namespace racksynth::RACKSYNTH_ISA
