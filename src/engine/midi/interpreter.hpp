// What controllers, bends and System Exclusive mean to one part, whoever sent them. For the audio
// thread.
#pragma once

#include <array>
#include <utility>

#include "engine/midi/control_decoder.hpp"
#include "engine/midi/sysex.hpp"
#include "engine/play/keyboard.hpp"

namespace racksynth {

class Interpreter {
 public:
  /// What CC7, CC10, CC11 and the master volume message add up to.
  struct Level {
    float gain = 1;
    float pan = 0;
  };

  Interpreter(Channels& channels, Keyboard& keyboard, PatchStack& patches);

  /// A control that is `bound` in the MIDI map moves its source in the patch and nothing else.
  void control(SourceId source, Slot where, const DecodedControl& decoded, bool bound);
  void bend(SourceId source, Slot where, float position);
  void pressure(SourceId source, Slot where, float pressure);
  void set_master_volume(float position);

  /// Lets go of the keys, pedals, bends and pressure of one source.
  void forget(SourceId source);
  /// The same for every source.
  void let_go();
  /// Puts every controller back as it was at the start.
  void reset();

  /// Tells a new patch where the controllers are.
  void introduce(const PlayingPatch& patch);
  void bend_range_changed();

  /// A part has one level, so it follows the channels that have played since it was last silent:
  /// the loudest of their volumes, and the mean of their pans.
  void note_played(Slot where);
  [[nodiscard]] Level level() const;
  /// Whether level() may have changed since the last call.
  bool take_level_change() { return std::exchange(level_changed_, false); }

 private:
  void set_source(int number, float position);
  void continuous(Slot where, const ControlMove& move);
  void switched(SourceId source, Slot where, int number, float value);
  void channel_mode(Slot where, int number);
  void registered(Slot where, const RpnChange& change);
  void reset_controllers(Slot where);
  void level_moved(Slot where);
  void send_bend(const PlayingPatch& patch) const;

  Channels& channels_;
  Keyboard& keyboard_;
  PatchStack& patches_;
  std::array<float, midi_controllers> sources_{};
  float bend_source_ = 0;
  float master_gain_ = 1;
  SlotSet playing_;
  bool level_changed_ = true;
};

}  // namespace racksynth
