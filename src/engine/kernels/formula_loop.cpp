// Each instruction is a small function that ends by jumping to the next. The accumulator is passed
// as arguments and so stays in registers, and the cost of a jump is shared by up to four packs.
#include "engine/kernels/formula_loop.hpp"

#include <utility>

#include "engine/kernels/formula_delay.hpp"
#include "engine/kernels/formula_functions.hpp"

namespace racksynth::RACKSYNTH_ISA::formula_lanes {
namespace {

using formula::no_operand;
using formula::Sink;
using Handler = ThreadedInstruction::Handler;

constexpr int sink_count = 3;
constexpr int form_count = (no_operand + 1) * sink_count;
constexpr int coded_op_count = static_cast<int>(Op::write) + 1;

template <Op Which, int Accumulated, int Operand>
LANE_INLINE Lanes fetch(const ThreadedInstruction& self, const std::byte* slots, int pack,
                        Lanes accumulator) {
  if (Operand == Accumulated || Operand >= arity(Which)) return accumulator;
  return reinterpret_cast<const Lanes*>(slots + self.operands[Operand])[pack];
}

template <Op Which, int Accumulated, Sink Into>
LANE_INLINE void execute_pack(const ThreadedInstruction& self, std::byte* slots, Workspace& space,
                              int pack, Lanes& accumulator) {
  Lanes value = fetch<Which, Accumulated, 0>(self, slots, pack, accumulator);
  if constexpr (Which == Op::read) {
    value = read_line(space, self.operands[1], pack, value);
  } else if constexpr (Which == Op::write) {
    write_line(space, self.operands[1], pack, value);
  } else {
    value = apply<Which>(value, fetch<Which, Accumulated, 1>(self, slots, pack, accumulator),
                         fetch<Which, Accumulated, 2>(self, slots, pack, accumulator));
  }
  if (Into != Sink::accumulator) reinterpret_cast<Lanes*>(slots + self.target)[pack] = value;
  if (Into != Sink::slot) accumulator = value;
}

template <int Width, Op Which, int Accumulated, Sink Into>
const ThreadedInstruction* execute(const ThreadedInstruction* self, std::byte* slots,
                                   Workspace& space, Lanes a0, Lanes a1, Lanes a2, Lanes a3) {
  execute_pack<Which, Accumulated, Into>(*self, slots, space, 0, a0);
  if constexpr (Width > 1) execute_pack<Which, Accumulated, Into>(*self, slots, space, 1, a1);
  if constexpr (Width > 2) {
    execute_pack<Which, Accumulated, Into>(*self, slots, space, 2, a2);
    execute_pack<Which, Accumulated, Into>(*self, slots, space, 3, a3);
  }
  ++self;
  return self->run(self, slots, space, a0, a1, a2, a3);
}

/// Ends a chain. Where the compiler makes calls and not jumps, as in a debug build, the pauses
/// bound the depth of the stack.
template <bool EndOfFrame>
const ThreadedInstruction* pause(const ThreadedInstruction* self, std::byte* /*slots*/,
                                 Workspace& /*space*/, Lanes /*a0*/, Lanes /*a1*/, Lanes /*a2*/,
                                 Lanes /*a3*/) {
  return EndOfFrame ? nullptr : self + 1;
}

/// Null for a form that the coder never asks for.
template <int Width, int Number>
constexpr Handler handler_numbered() {
  constexpr auto op = static_cast<Op>(Number / form_count);
  constexpr int accumulated = Number % form_count / sink_count;
  constexpr auto sink = static_cast<Sink>(Number % sink_count);
  constexpr bool exists = accumulated < arity(op) && !(accumulated == 1 && commutes(op));
  if constexpr ((exists || accumulated == no_operand) &&
                (sink == Sink::both || formula::is_light(op))) {
    return execute<Width, op, accumulated, sink>;
  } else {
    return nullptr;
  }
}

template <int Width, int... Number>
constexpr auto handler_table(std::integer_sequence<int, Number...> /*numbers*/) {
  return std::array<Handler, sizeof...(Number)>{handler_numbered<Width, Number>()...};
}

std::uint32_t slot_offset(int slot) { return slot * sizeof(PerPack<Lanes>); }

template <int Width>
std::vector<ThreadedInstruction> threaded(const std::vector<formula::Instruction>& code) {
  static constexpr auto handlers =
      handler_table<Width>(std::make_integer_sequence<int, coded_op_count * form_count>());
  std::vector<ThreadedInstruction> result;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (i > 0 && i % formula::longest_chain == 0) result.push_back({pause<false>});
    const formula::Instruction& each = code[i];
    const auto [a, b, c] = each.operands;
    const int number = static_cast<int>(each.op) * form_count + each.accumulated * sink_count +
                       static_cast<int>(each.sink);
    const auto second = is_function(each.op) ? slot_offset(b) : static_cast<std::uint32_t>(b);
    result.push_back(
        {handlers[number], {slot_offset(a), second, slot_offset(c)}, slot_offset(each.target)});
  }
  result.push_back({pause<true>});
  return result;
}

/// What enters and leaves a loop on every frame. What is steady enters once, on construction.
template <int Width>
class LoopTraffic {
 public:
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the lists are filled as far as used.
  LANE_INLINE LoopTraffic(const formula::Loop& loop, Workspace& space) {
    for (const auto [slot, ramp] : loop.ramps) add_ramp(space.slot(slot), space.ramp(ramp, 0));
    for (const auto [slot, stream] : loop.streams) add_stream(space, space.slot(slot), stream);
    for (const auto [slot, stream] : loop.results) {
      Route& route = results_[result_count_++];
      route.slot = space.slot(slot);
      for (int pack = 0; pack < Width; ++pack) {
        route.frames[pack] = space.homes[stream][space.real(pack)];
        space.streams[stream][pack] = {route.frames[pack], 1};
      }
    }
  }

  LANE_INLINE void enter(int frame) const {
    const Lanes position = ramp_positions[frame];
    for (int i = 0; i < ramp_count_; ++i) {
      const auto [slot, ends] = ramps_[i];
#pragma GCC unroll 4
      for (std::ptrdiff_t pack = 0; pack < Width; ++pack) {
        slot[pack] = ends[2 * pack] + ends[2 * pack + 1] * position;
      }
    }
    for (int i = 0; i < stream_count_; ++i) {
      const Feed& feed = streams_[i];
#pragma GCC unroll 4
      for (int pack = 0; pack < Width; ++pack) feed.slot[pack] = feed.frames[pack][frame];
    }
  }

  LANE_INLINE void leave(int frame) const {
    for (int i = 0; i < result_count_; ++i) {
      const Route& route = results_[i];
#pragma GCC unroll 4
      for (int pack = 0; pack < Width; ++pack) route.frames[pack][frame] = route.slot[pack];
    }
  }

 private:
  struct MovingRamp {
    Lanes* slot;
    const Lanes* ends;
  };
  struct Feed {
    Lanes* slot;
    std::array<const Lanes*, Width> frames;
  };
  struct Route {
    const Lanes* slot;
    std::array<Lanes*, Width> frames;
  };

  LANE_INLINE void add_ramp(Lanes* slot, const Lanes* ends) {
    Mask moves{};
    for (std::ptrdiff_t pack = 0; pack < Width; ++pack) {
      slot[pack] = ends[2 * pack];
      moves = moves | (ends[2 * pack + 1] != 0.0F);
    }
    if (any(moves)) ramps_[ramp_count_++] = {slot, ends};
  }

  LANE_INLINE void add_stream(Workspace& space, Lanes* slot, int stream) {
    Feed& feed = streams_[stream_count_];
    feed.slot = slot;
    bool moves = false;
    for (int pack = 0; pack < Width; ++pack) {
      const Frames frames = space.streams[stream][space.real(pack)];
      feed.frames[pack] = frames.first;
      slot[pack] = *frames.first;
      moves = moves || frames.stride != 0;
    }
    if (!moves) return;
    ++stream_count_;
    for (int pack = 0; pack < space.group.pack_count; ++pack) {
      if (space.streams[stream][pack].stride != 0) continue;
      std::fill_n(space.homes[stream][pack], block_frames, slot[pack]);
    }
  }

  std::array<MovingRamp, formula::max_planned_terms> ramps_;
  std::array<Feed, formula::max_streams> streams_;
  std::array<Route, formula::max_streams> results_;
  int ramp_count_ = 0;
  int stream_count_ = 0;
  int result_count_ = 0;
};

template <int Width>
void run_frames(const formula::Loop& loop, const ThreadedInstruction* code, Workspace& space) {
  PerPack<Lanes*> states{};
  for (int pack = 0; pack < Width; ++pack) states[pack] = space.states(pack);
  for (const auto [slot, state] : loop.states) {
    for (int pack = 0; pack < Width; ++pack) space.slot(slot)[pack] = states[pack][state];
  }

  const LoopTraffic<Width> traffic(loop, space);
  auto* slots = reinterpret_cast<std::byte*>(space.slots);
  for (int frame = 0; frame < block_frames; ++frame) {
    space.frame = frame;
    traffic.enter(frame);
    for (const ThreadedInstruction* next = code; next != nullptr;) {
      next = next->run(next, slots, space, 0.0F, 0.0F, 0.0F, 0.0F);
    }
    traffic.leave(frame);
  }

  for (const auto [slot, state] : loop.states) {
    for (int pack = 0; pack < Width; ++pack) {
      states[pack][state] = space.slot(slot)[pack];
      space.healthy[pack] = space.healthy[pack] & is_finite(states[pack][state]);
    }
  }
}

}  // namespace

ThreadedLoop::ThreadedLoop(const formula::Loop& loop)
    : loop_(&loop), code_{threaded<1>(loop.code), threaded<2>(loop.code), threaded<4>(loop.code)} {}

void ThreadedLoop::run(Workspace& space) const {
  static_assert(packs_per_group == 4);
  if (loop_->code.empty()) return;
  if (space.group.pack_count == 1) return run_frames<1>(*loop_, code_[0].data(), space);
  if (space.group.pack_count == 2) return run_frames<2>(*loop_, code_[1].data(), space);
  run_frames<4>(*loop_, code_[2].data(), space);
}

}  // namespace racksynth::RACKSYNTH_ISA::formula_lanes
