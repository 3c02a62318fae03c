// Applies the MIDI map, and catches the control that moves while learning. For the audio thread.
#pragma once

#include <bitset>
#include <cstdint>
#include <optional>
#include <span>

#include "engine/midi/control_decoder.hpp"
#include "engine/play/rack.hpp"

namespace racksynth {

using PartSet = std::bitset<max_parts>;

class Mapper {
 public:
  Mapper(double rate, Rack& rack, Outbox& outbox) : rate_(rate), rack_(rack), outbox_(outbox) {}
  Mapper(const Mapper&) = delete;
  Mapper& operator=(const Mapper&) = delete;
  ~Mapper();

  /// Takes `handover`, which holds `map`.
  void install(Handover* handover, MidiMap& map);
  void arm(bool armed);

  /// The same message may be a `plain` control and a part of a `wide` one. Returns the parts in
  /// which it loses its usual meaning.
  PartSet from_midi(SourceId source, int channel, const ControlMove& plain,
                    const std::optional<ControlMove>& wide = std::nullopt);
  /// For a controller that was sent straight to a part. Returns whether it is bound there.
  bool from_part(int part, const DecodedControl& decoded);

  /// Call it once before each block.
  void prepare_block();

 private:
  enum class Learning : std::uint8_t {
    off,
    armed,
    listening,  ///< For the low bits that would make the control a 14-bit one.
    reported,   ///< The control does nothing until the map that binds it arrives.
  };

  /// Returns whether the message was taken.
  bool learn(SourceId source, int channel, const ControlMove& plain,
             const std::optional<ControlMove>& wide);
  [[nodiscard]] std::span<const Binding> bindings_of(MidiControl control) const;
  PartSet apply_heard(SourceId source, int channel, const ControlMove& move);
  bool apply_in_part(int part, const ControlMove& move);
  void apply(const Binding& binding, const ControlMove& move);

  double rate_;
  Rack& rack_;
  Outbox& outbox_;
  Handover* handover_ = nullptr;
  std::span<const Binding> bindings_;  ///< Sorted by control.
  Learning learning_ = Learning::off;
  std::int64_t blocks_left_ = 0;
  notice::Learned learned_;
};

}  // namespace racksynth
